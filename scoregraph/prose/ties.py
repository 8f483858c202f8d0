"""Telling that the ties between scores are not complete yet."""

import re

_TIE_WORDS = re.compile(r"\b(SHARES_MATERIAL|PassagePair|LIES_IN)\b")


def asks_for_ties(query: str) -> bool:
    """Whether a Cypher query names the ties or their passages."""
    return bool(_TIE_WORDS.search(query))


def ties_are_coming(waiting: int) -> str:
    """For an answer that is given while some scores wait."""
    return f"Scores yet to be compared for shared material: {waiting:,}. Ties may be missing."
