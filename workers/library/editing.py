"""Editing, tagging and moving stored scores, several at once."""

import unicodedata
from collections.abc import Sequence
from typing import Annotated

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from graphstore.database import Transaction
from graphstore.scores import editing
from graphstore.scores.catalog import ScoreSummary, prune, score_summaries
from graphstore.store import Store
from scoregraph.catalogue.listing import movement_number
from scoregraph.catalogue.years import typed_years
from scoregraph.errors import InputError, NotFoundError
from scoregraph.limits import MAX_NAME


def _one_line(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).split())


Name = Annotated[str, Field(max_length=200), AfterValidator(_one_line)]
Year = Annotated[int, Field(ge=-9999, le=9999)]


class Amendment(BaseModel):
    """What is left out stays as it is. Any other fact but the title is taken away if empty."""

    model_config = ConfigDict(extra="forbid")

    title: Annotated[str, Field(max_length=MAX_NAME), AfterValidator(_one_line)] | None = None
    composer: Annotated[str, Field(max_length=MAX_NAME), AfterValidator(_one_line)] | None = None
    year: Year | Annotated[str, Field(max_length=40)] | None = Field(
        default=None, description="A year, or a range such as `1838-1839`."
    )
    catalogue: Name | None = Field(default=None, description="Its opus and catalogue numbers.")
    work_title: Annotated[str, Field(max_length=MAX_NAME), AfterValidator(_one_line)] | None = (
        Field(
            default=None, description="The work that it is a movement of, with that work's number."
        )
    )
    movement: Annotated[str, Field(max_length=10), AfterValidator(_one_line)] | None = None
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
    facts = _facts(amendment)
    _check(amendment, len(ids))

    def transaction(tx: Transaction) -> None:
        for score_id in ids:
            if facts:
                editing.set_facts(tx, score_id, facts)
            editing.change_tags(tx, score_id, amendment.add_tags, amendment.remove_tags)
            if amendment.corpus:
                editing.move(tx, score_id, amendment.corpus, amendment.from_corpus)

    store.changing(ids, transaction)
    prune(store.database)
    return score_summaries(store.database, ids)


def _facts(amendment: Amendment) -> dict[str, str | int | None]:
    names = {"title", "composer", "year", "catalogue", "work_title", "movement"}
    given = amendment.model_dump(include=names, exclude_unset=True)
    facts = {name: None if value == "" else value for name, value in given.items()}
    if isinstance(year := facts.get("year"), str):
        years = typed_years(year)
        facts |= {"year": years.first, "year_end": years.last}
    if amendment.movement:
        if not (number := movement_number(amendment.movement)):
            raise InputError(f"{amendment.movement!r} is no movement's number such as 2 or 7a.")
        facts["movement"] = number
    return facts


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
