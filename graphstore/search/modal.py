"""What only a modal cadence has: a goal, its degree above the final, and voices with roles."""

import re

import numpy as np

from graphstore.search.corpus import Corpus
from graphstore.search.cypher_text import literal
from graphstore.search.query import Query
from scoregraph.arrays import Bools, Ints
from scoregraph.model.analysis import CADENCE_TYPES
from scoregraph.theory.pitch import parse_class

_LETTER = "size(split('CDEFGAB', left({}, 1))[0])"
"""Cypher for the steps from C up to a note name."""
_HAS_ROLE = """EXISTS {{ MATCH (cadence)-[:ARRIVES_ON {{role: '{role}'}}]->(n),
    (s)-[:HAS_PART]->(part {{id: n.part}}) WHERE {test} }}"""


def are_modal(corpus: Corpus, source: str) -> Bools:
    """For each cadence."""
    return corpus.column(f"{source} cadence", "type") >= len(CADENCE_TYPES)


def degrees(corpus: Corpus, source: str) -> Ints:
    """For each modal cadence, its goal from 1 for the final to 7. Without a final it is 0."""
    table = f"{source} cadence"

    def make() -> Ints:
        finals = np.array([parse_class(score.final or "C") for score in corpus.scores], np.int64)
        known = np.array([bool(score.final) for score in corpus.scores], bool)
        # A fifth is four steps.
        steps = (corpus.column(table, "goal") - corpus.by_row(table, finals)) * 4 % 7
        return np.where(corpus.by_row(table, known), steps + 1, 0)

    return corpus.kept((table, "degrees"), make)


def role_voices(corpus: Corpus, source: str, role: str) -> tuple[Ints, list[str]]:
    """For each cadence a code for the part that has a role, and their names. Code 0 is no part."""
    table = f"{source} cadence"

    def make() -> tuple[Ints, list[str]]:
        parts = [digest.words["part"] for digest in corpus.digests]
        names = [name or f"Part {n}" for own in parts for n, name in enumerate(own, 1)]
        words, code = np.unique(["", *names], return_inverse=True)
        before = np.cumsum([0, *map(len, parts)])[corpus.owner(table)]
        number = corpus.column(table, role)
        return code[np.where(number > 0, before + number, 0)], words.tolist()

    return corpus.kept((table, role, "voices"), make)


def fitting_modal(corpus: Corpus, query: Query) -> Bools:
    """For each cadence, whether it is a modal one with the wanted goal, degree and voices."""
    table, fits = f"{query.source} cadence", are_modal(corpus, query.source)
    if query.goal:
        fits &= corpus.column(table, "goal") == parse_class(query.goal)
    if query.degree:
        fits &= degrees(corpus, query.source) == query.degree
    for role, voice in query.roles.items():
        if (number := _part_number(voice)) is not None:
            fits &= corpus.column(table, role) == number
        else:
            code, names = role_voices(corpus, query.source, role)
            fits &= np.array([_is_called(name, voice) for name in names], bool)[code]
    return fits


def modal_tests(corpus: Corpus, query: Query) -> list[str]:
    """The same in Cypher, for a `cadence` of the score `s`."""
    tests = [f"cadence.goal = {literal(query.goal)}" if query.goal else "cadence.goal IS NOT NULL"]
    if query.degree:
        steps = f"{_LETTER.format('cadence.goal')} - {_LETTER.format('s.final')}"
        tests.append(f"({steps} + 7) % 7 + 1 = {query.degree}")
    for role, voice in query.roles.items():
        if (number := _part_number(voice)) is not None:
            test = f"part.index = {number - 1}"
        else:
            names = [x for x in role_voices(corpus, query.source, role)[1] if _is_called(x, voice)]
            test = (
                f"coalesce(nullIf(part.name, ''), 'Part ' + (part.index + 1)) IN {literal(names)}"
            )
        tests.append(_HAS_ROLE.format(role=role, test=test))
    return tests


def _part_number(voice: str) -> int | None:
    return int(voice) if re.fullmatch(r"\s*[1-9]\d{0,2}\s*", voice) else None


def _is_called(name: str, voice: str) -> bool:
    """By the start of any of its words, so that `tenor` is no Contratenor."""
    typed = voice.strip().casefold()
    if typed == "any":
        return bool(name)
    return bool(name and re.search(rf"(?<!\w){re.escape(typed)}", name.casefold()))
