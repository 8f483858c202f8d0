"""Splitting a query into tokens as Neo4j does, so that no word in a string counts as a keyword."""

import re
from dataclasses import dataclass
from typing import Literal

from scoregraph.errors import InputError, QueryRefusedError

Kind = Literal["word", "quoted", "string", "symbol"]

_ESCAPE = re.compile(r"\\u+([0-9a-fA-F]{4})")
_TOKEN = re.compile(
    r"""
      (?P<skip>   [ \t\r\n\f\u00a0]+ | //[^\r\n]* | /\*.*?\*/ )
    | (?P<string> '(?:[^'\\]|\\.)*+' | "(?:[^"\\]|\\.)*+" )
    | (?P<quoted> `(?:[^`]|``)*+` )
    | (?P<word>   [^\W\d]\w* )
    | (?P<symbol> \d+ | (?!/\*)[!#-&(-/:-@\[\]^{-~] )
    """,
    re.VERBOSE | re.DOTALL,
)


@dataclass(frozen=True)
class Token:
    kind: Kind
    text: str
    """A quoted name comes without its backticks."""

    @property
    def key(self) -> str:
        """The keyword or symbol that the token could be; empty for strings and quoted names."""
        return self.text.upper() if self.kind in ("word", "symbol") else ""

    @property
    def is_name(self) -> bool:
        return self.kind in ("word", "quoted")


def tokenize(query: str) -> list[Token]:
    """Whatever Neo4j might split differently is refused."""
    # Neo4j replaces these escapes before it looks for quotes, so one could end a string.
    for escape in _ESCAPE.finditer(query):
        if int(escape[1], 16) < 128:
            raise QueryRefusedError(
                f"The escape {escape[0]} is not allowed. Write the character, or use a parameter."
            )
    tokens, position = [], 0
    while position < len(query):
        match = _TOKEN.match(query, position)
        if match is None:
            found = query[position]
            problem = "is never closed" if found in "'\"`/" else "cannot stand outside a string"
            raise InputError(f"The {found!r} at character {position + 1} {problem}.")
        position, text = match.end(), match[0]
        match match.lastgroup:
            case "quoted":
                tokens.append(Token("quoted", text[1:-1].replace("``", "`")))
            case "word" | "string" | "symbol" as kind:
                tokens.append(Token(kind, text))
    return tokens
