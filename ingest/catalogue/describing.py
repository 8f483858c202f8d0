"""Giving the scores of a file their titles, composers and metadata.

The corpus's tables go first, then the file's own fields, its title page, the analysis beside it,
and last the names of its folders.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ingest.catalogue.text_headers import analysis_header
from ingest.catalogue.theme_labels import with_theme_labels
from ingest.files.encoding import decode
from ingest.files.layouts import is_automatic
from ingest.files.sources import SourceFile
from scoregraph.catalogue.composers import composer_of, may_be_one, plain
from scoregraph.catalogue.listing import movement_number
from scoregraph.catalogue.numbers import numbers_in
from scoregraph.catalogue.placeholders import stated
from scoregraph.model.score import Score

Facts = Mapping[str, str]

_TITLES = ("title", "work", "movement", "movement_number", "catalogue_of")
_LIFE = ("composer_born", "composer_died", "composer_wikidata")
_NAMES = (*_TITLES, "subtitle", "composer", "lyricist", "arranger", "opus")


def described(
    file: SourceFile, scores: Sequence[Score], format_name: str | None, header: Facts
) -> list[Score]:
    """The file's scores with all that is known of them. A title may still be empty.

    `header` is what the file's title page or reference records say.
    """
    is_kern = format_name == "krn"
    scores = [with_theme_labels(score) for score in scores]
    if len(scores) > 1:
        return _several(file, scores, header, is_kern=is_kern)
    own = _own(scores[0])
    if format_name == "mscx" and header.get("title"):
        # Without tags the reader takes the page's first text, which may be the composer.
        own.pop("title", None)
    # Kern's title is a work's or a piece's, as its other records show.
    of_file = [header, _without(own, *_TITLES)] if is_kern else [own, header]
    analyses = [
        analysis_header(decode(text))
        for name, text in reversed(file.companions.items())
        if name.lower().endswith((".txt", ".rntxt")) and not is_automatic(name)
    ]
    # A folder such as `Downloads` is not the piece's own, and says nothing of it.
    hints = file.hints if file.companions or "composer" in file.hints else {}
    facts = _merged([file.facts, *of_file, *analyses, hints])
    if "work" in hints and "work" not in file.facts:
        facts = _in_work_of_folder(facts, hints)
    if is_kern:
        facts = _without(own, "title", "composer") | facts
    return [_with_facts(scores[0], facts)]


def by_composer(score: Score, name: str | None) -> Score:
    """Under a manifest's composer. The file's dates stay only if they may be that person's."""
    if not name:
        return score
    is_same = _may_be_one(name, score.composer)
    metadata = score.metadata if is_same else _without(score.metadata, *_LIFE)
    return replace(score, composer=name, metadata=metadata)


def _in_work_of_folder(facts: Facts, hints: Facts) -> dict[str, str]:
    """The files of a set spell its title in many ways, so their folder names it, or a number."""
    place = {name: hints[name] for name in ("movement", "movement_number") if name in hints}
    found = place | dict(facts) | {"title": _title(facts)}
    if not numbers_in(facts.get("work", "")):
        found |= {"work": hints["work"], "catalogue_of": "movement"}
    return found


def _may_be_one(first: str, second: str) -> bool:
    return may_be_one(composer_of(first), composer_of(second))


def _own(score: Score) -> dict[str, str]:
    """What the reader has found. A title that it made of placeholders does not count."""
    facts = {**score.metadata, "title": score.title, "composer": score.composer}
    halves = [facts[name] for name in ("work", "movement") if name in facts]
    if halves and score.title == ": ".join(dict.fromkeys(halves)):
        del facts["title"]
    return _without_placeholders(facts)


def _without_placeholders(facts: Facts) -> dict[str, str]:
    return {
        name: text for name, text in facts.items() if (stated(text) if name in _NAMES else text)
    }


def _several(
    file: SourceFile, scores: Sequence[Score], header: Facts, *, is_kern: bool
) -> list[Score]:
    """Under one title they are the movements of a work. Else each is a piece of its own."""
    owns = [_own(score) for score in scores]
    shared = {own.get("title", "") for own in owns}
    is_one_work = len(shared) == 1 and bool(header)
    if not is_one_work:
        common = {} if is_kern else _without(header, *_TITLES, "subtitle", "catalogue")
        merged = [_merged([own, common]) for own in owns]
        return list(map(_with_facts, scores, merged))
    work = file.facts.get("title") or shared.pop() or header.get("title") or header.get("work", "")
    found = []
    for position, (score, own) in enumerate(zip(scores, owns, strict=True), 1):
        facts = _merged([_without(file.facts, *_TITLES), own, _without(header, *_TITLES)])
        facts = {"movement_number": str(position)} | facts | {"work": work, "title": work}
        if work and "movement" in facts:
            del facts["title"]
        found.append(_with_facts(score, facts))
    return found


def _merged(sources: Sequence[Facts]) -> dict[str, str]:
    """Each fact from the first source that has it.

    The titles come from one source, and the dates of a life only with that composer's name.
    """
    facts: dict[str, str] = {}
    for source in sources:
        said = _without_placeholders(source)
        if _title(facts):
            said = _without(said, "title", *_titles_of_another(facts, said))
        if "composer" in facts and not _may_be_one(facts["composer"], said.get("composer", "")):
            said = _without(said, *_LIFE)
        facts = said | facts
    return facts


def _titles_of_another(facts: Facts, said: Facts) -> tuple[str, ...]:
    """A later source may add a movement to the same work, or a work to a numbered movement."""
    if "work" in facts and plain(facts["work"]) == plain(said.get("work", "")):
        return ()
    if "work" not in facts and "title" not in facts and "movement_number" in facts:
        return ()
    return _TITLES


def _title(facts: Facts) -> str:
    if "title" in facts:
        return facts["title"]
    work, movement = facts.get("work", ""), facts.get("movement", "")
    number = movement_number(facts.get("movement_number", ""))
    if work and number and not movement:
        return f"{work}, movement {number}"
    if work and movement and plain(work) != plain(movement):
        return f"{work}: {movement}"
    return work or movement


def _with_facts(score: Score, facts: Facts) -> Score:
    others = _without(facts, "title", "composer", "warning")
    metadata = {name: text for name, text in others.items() if text}
    if "warning" in facts:
        score = replace(score, warnings=(facts["warning"], *score.warnings))
    person = composer_of(facts.get("composer", ""))
    if person.born and person.died:
        metadata = {"composer_born": str(person.born), "composer_died": str(person.died)} | metadata
    return replace(score, title=_title(facts), composer=person.name, metadata=metadata)


def _without(facts: Facts, *names: str) -> dict[str, str]:
    return {name: text for name, text in facts.items() if name not in names}
