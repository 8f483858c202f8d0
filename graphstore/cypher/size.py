"""Refusing queries that Neo4j cannot be trusted to parse or plan, since nothing would stop it."""

from collections.abc import Iterator

from graphstore.cypher.tokens import Token, tokenize
from scoregraph.errors import InputError

MAX_CHARACTERS = 100_000
MAX_TERMS = 10_000
"""Words and signs, of which the Cypher of a search for 40 bass degrees has 7,000.

Numbers, strings and commas do not count, so a list of values may be long.
"""
MAX_NESTING = 40
"""At about 150 levels the parser runs out of stack, and then never answers."""

# The planner's time is multiplied by each of these, and the timeout does not interrupt it.
MAX_XORS = 12
MAX_BRACES = 10
"""Within each other, as those of subqueries are."""
MAX_CASE_SUBJECTS = 3
"""In `CASE x WHEN ...` the planner copies `x` for each WHEN, also if `x` is itself such a CASE."""

_OPENING, _CLOSING = ("(", "[", "{"), (")", "]", "}")


def tokens_within_limits(query: str) -> list[Token]:
    """The query's tokens. Raises `InputError` if it is too long or too deeply nested."""
    if len(query) > MAX_CHARACTERS:
        raise InputError(f"A query has at most {MAX_CHARACTERS:,} characters. Use parameters.")
    tokens = tokenize(query)
    for unclosed in _nesting(tokens):
        if len(unclosed) > MAX_NESTING or unclosed.count("{") > MAX_BRACES:
            raise InputError(
                f"A query nests brackets and CASE at most {MAX_NESTING} deep, and braces at most "
                f"{MAX_BRACES} deep. Split it up with WITH."
            )
        if unclosed.count("CASE") > MAX_CASE_SUBJECTS:
            raise InputError(
                f"A query has a CASE as the subject of a CASE at most {MAX_CASE_SUBJECTS} deep. "
                "Name it with WITH."
            )
    if count_terms(tokens) > MAX_TERMS:
        raise InputError(
            f"A query has at most {MAX_TERMS:,} words and signs. Give its data as parameters."
        )
    if sum(token.key == "XOR" for token in tokens) > MAX_XORS:
        raise InputError(f"A query has XOR at most {MAX_XORS} times. Count the conditions instead.")
    return tokens


def count_terms(tokens: list[Token]) -> int:
    """The words and signs among the tokens."""
    return sum(not (x.kind == "string" or x.key == "," or x.key.isdecimal()) for x in tokens)


def _nesting(tokens: list[Token]) -> Iterator[list[str]]:
    """After each token, what is open: brackets, CASE until its first WHEN, and WHEN until END."""
    unclosed: list[str] = []
    keys = ["", *(token.key for token in tokens), ""]
    for before, key, after in zip(keys, keys[1:], keys[2:], strict=False):
        is_name = before in (".", "$", "AS") or after == ":"
        word, innermost = "" if is_name else key, unclosed[-1] if unclosed else ""
        if key in _OPENING or word == "CASE":
            unclosed.append(key)
        elif word == "WHEN" and innermost == "CASE":
            unclosed[-1] = "WHEN"
        elif word == "END" and innermost == "WHEN":
            unclosed.pop()
        elif key in _CLOSING:
            while unclosed and unclosed.pop() not in _OPENING:
                pass
        yield unclosed
