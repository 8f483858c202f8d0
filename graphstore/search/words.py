"""Finding words of the lyrics, however their syllables are joined and in old spellings too."""

import re
from dataclasses import dataclass, replace

import numpy as np

from graphstore.search.corpus import Corpus
from graphstore.search.cypher_text import literal
from graphstore.search.named import RESULT
from graphstore.search.query import Hits, Query
from scoregraph.arrays import Ints, containing
from scoregraph.errors import InputError
from scoregraph.model.lyrics import plain_words
from scoregraph.prose.spellings import spellings_of

_MOST_WORDS = 20
_BETWEEN_LETTERS = "[ ']?"
"""Files split words, as in `Leier mann`, and run them together."""
_SMALL_WORDS = frozenset({
    "a", "all", "am", "an", "as", "auf", "aus", "be", "bei", "da", "das", "de", "dem", "den", "der",
    "des", "die", "du", "ein", "en", "er", "es", "for", "he", "her", "hin", "i", "ich", "im", "in",
    "it", "la", "le", "les", "me", "mit", "nach", "no", "of", "on", "or", "sie", "so", "the", "to",
    "um", "und", "von", "vor", "was", "we", "wie", "wo", "zu",
})  # fmt: skip
_CONTRACTIONS = frozenset({
    "can't", "he'll", "i'll", "it's", "she'd", "she'll", "we'd", "we'll", "we're", "won't",
})  # fmt: skip
"""Without their apostrophes these are other words."""
_MATCH = """MATCH (first:Word {{score_id: s.id}}) WHERE first.plain IN {openings}
MATCH phrase = (first)-[:NEXT*0..{steps}]->(last)
WHERE [w IN nodes(phrase) | w.plain] IN {phrases}"""


@dataclass(frozen=True, eq=False)
class _Text:
    """All lyrics in lower case, with a space before each word and a line for each verse."""

    text: str
    starts: Ints
    """Where each word's space stands."""


def find_words(corpus: Corpus, query: Query) -> Hits:
    """The letters must follow each other in one verse, and start and end where words do."""
    lyrics, regex = corpus.kept("lyrics", lambda: _text(corpus)), _regex(query.lyrics or "")
    typed = len(plain_words(query.lyrics or ""))
    matches = (x for x in regex.finditer(lyrics.text) if not _are_words_apart(x[1], typed))
    spans = [(found.start(), found.end(1) - 1) for found in matches]
    first, last = containing(lyrics.starts, np.array(spans, np.int64).reshape(-1, 2)).T
    hits = Hits.of_runs(corpus, "word", first, last)
    hits = hits.only(query.scores(corpus)[hits.score])
    result = RESULT.format("first", "last")
    return replace(hits, cypher=f"{query.cypher()}\n{words_match(corpus, hits)}{result}")


def _are_words_apart(found: str, typed: int) -> bool:
    """`wie der` is two words, and no fault of the file that `wieder` should match."""
    words = found.split()
    return len(words) > typed and _SMALL_WORDS.issuperset(words)


def _comparable(word: str) -> str:
    """An apostrophe that must be matched becomes a sign that no other word has."""
    return word.replace("'", "_") if word in _CONTRACTIONS else word.replace("œ", "oe")


def _text(corpus: Corpus) -> _Text:
    plain = [f" {_comparable(word.casefold())}" for word in corpus.words("text")]
    words = [plain[code] for code in corpus.column("word", "text").tolist()]
    goes_on = np.diff(corpus.owner("word"), append=-1) == 0
    goes_on &= np.diff(corpus.column("word", "verse"), append=-1) == 0
    for last in np.flatnonzero(~goes_on).tolist():
        words[last] += "\n"
    return _Text("".join(words), np.cumsum([0, *map(len, words)]))


def _regex(lyrics: str) -> re.Pattern[str]:
    """A star lets a word go on, but not across a split: `Herz*` does not find `her zu`."""
    parts = []
    for typed in lyrics.split():
        words = plain_words(typed)
        parts += [_letters(word, _BETWEEN_LETTERS) for word in words]
        if words and typed.endswith("*"):
            unsplit = _letters(words[-1], "'?")
            parts[-1] = rf"(?:{unsplit}\S*+|{parts[-1]})"
    if not 0 < len(parts) <= _MOST_WORDS:
        raise InputError(f"lyrics: give from 1 to {_MOST_WORDS} words, such as Herz or mein Herz*.")
    # Looking ahead lets matches overlap, as in `la la la`.
    return re.compile(rf" (?=({_BETWEEN_LETTERS.join(parts)})\s)")


def _letters(word: str, between: str) -> str:
    letters = (
        "|".join(between.join(map(re.escape, way)) for way in ways)
        for ways in spellings_of(_comparable(word).replace("'", ""))
    )
    return between.join(f"(?:{letter})" for letter in letters)


def words_match(corpus: Corpus, hits: Hits) -> str:
    """Cypher that binds `first` and `last` to the ends of each phrase in `s` that is a hit's."""
    assert hits.rows is not None and hits.widths is not None
    words, codes = corpus.words("text"), corpus.column("word", "text")
    phrases = {
        tuple(words[code].casefold() for code in codes[row : row + width].tolist())
        for row, width in zip(hits.rows.tolist(), hits.widths.tolist(), strict=True)
    }
    openings = literal(sorted({phrase[0] for phrase in phrases}))
    steps = max(map(len, phrases), default=1) - 1
    return _MATCH.format(openings=openings, steps=steps, phrases=literal(sorted(phrases)))
