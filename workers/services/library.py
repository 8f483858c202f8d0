"""Editing, tagging and moving stored scores, several at once."""

import unicodedata
from collections.abc import Sequence
from typing import Annotated

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from graphstore.database import Transaction
from graphstore.scores import editing
from graphstore.scores.catalog import ScoreSummary, prune, score_summaries
from graphstore.store import Store
from scoregraph.errors import InputError, NotFoundError


def _one_line(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).split())


Name = Annotated[str, Field(max_length=200), AfterValidator(_one_line)]
Year = Annotated[int, Field(ge=-9999, le=9999)]


class Amendment(BaseModel):
    """What is left out stays as it is. An empty `composer` or `year` is taken away."""

    model_config = ConfigDict(extra="forbid")

    title: Annotated[str, Field(max_length=500), AfterValidator(_one_line)] | None = None
    composer: Name | None = None
    year: Annotated[Year | None, BeforeValidator(lambda year: None if year == "" else year)] = None
    add_tags: list[Name] = Field(default=[], max_length=100)
    remove_tags: list[Name] = Field(default=[], max_length=100)
    corpus: Name | None = Field(default=None, description="The corpus to move to.")
    from_corpus: str | None = Field(
        default=None, max_length=200, description="The corpus to leave; by default all others."
    )


class Credit(BaseModel):
    """Whom a citation credits for a corpus, and on what terms. An empty one is taken away."""

    model_config = ConfigDict(extra="forbid")

    corpus: str = Field(max_length=200)
    credit: Annotated[str, Field(max_length=2000), AfterValidator(_one_line)]


def amend(store: Store, score_ids: Sequence[str], amendment: Amendment) -> list[ScoreSummary]:
    """Change all of the scores, or none if one is refused. Returns them as they are listed now."""
    ids = list(dict.fromkeys(score_ids))
    facts = amendment.model_dump(include={"title", "composer", "year"}, exclude_unset=True)
    if facts.get("composer") == "":
        facts["composer"] = None
    _check(amendment, len(ids))

    def work(tx: Transaction) -> None:
        for score_id in ids:
            if facts:
                editing.set_facts(tx, score_id, facts)
            editing.change_tags(tx, score_id, amendment.add_tags, amendment.remove_tags)
            if amendment.corpus:
                editing.move(tx, score_id, amendment.corpus, amendment.from_corpus)

    store.changing(ids, work)
    prune(store.database)
    return score_summaries(store.database, ids)


def _check(amendment: Amendment, scores: int) -> None:
    given = amendment.model_fields_set
    if "title" in given and not amendment.title:
        raise InputError("A score needs a title.")
    if "title" in given and scores > 1:
        raise InputError(f"A title is for one score, and {scores} are chosen.")
    if given & {"corpus", "from_corpus"} and not amendment.corpus:
        raise InputError("Name the corpus to move to.")
    for tag in amendment.add_tags:
        if not tag or "," in tag:
            raise InputError(f"{tag!r} is no tag: a tag is some words without a comma.")


def credit_corpus(store: Store, credit: Credit) -> None:
    """Refuses a corpus that is not there."""
    if not editing.set_credit(store.database, credit.corpus, credit.credit or None):
        raise NotFoundError(f"There is no corpus named {credit.corpus!r}.")
