"""What can be asked for, and what comes back. docs/search.md describes the fields."""

import json
import re
import unicodedata
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, field_validator

from graphstore.search.corpus import Corpus, Listed
from graphstore.search.sources import LabelSource
from scoregraph.arrays import Bools, Floats, Ints
from scoregraph.catalogue.composers import natural_order
from scoregraph.typography import keyboard_signs

Source = Literal["preferred", "annotation", "model"]

SIX_FOUR_APART = "Count the cadential six-four as a chord of its own."

_NODES = {"harmony": "Harmony", "cadence": "Cadence", "patterns": "Pattern", "form": "Segment"}
_PEOPLES_LAYER = """CALL (s) {{
  MATCH (s)<-[:OF]-(a:Analysis {{task: '{task}'}})
  WHERE a.source IN ['correction', 'annotation'] AND (coalesce(a.fits, true) OR a.chosen)
  RETURN a AS layer_of_{name}
  ORDER BY a.source = 'correction' DESC, coalesce(a.chosen, false) DESC, a.serial DESC LIMIT 1 }}
"""


class Filters(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    corpus: str | None = None
    composer: str | None = Field(default=None, description="Any part of the name.")
    tag: str | None = None
    score_id: str | None = None
    year_from: int | None = Field(default=None, ge=-9999, le=9999)
    year_to: int | None = Field(default=None, ge=-9999, le=9999)
    source: Source = Field(default="preferred", description="Whose labels and lines to use.")
    min_confidence: float = Field(default=0, ge=0, le=1)

    def scores(self, corpus: Corpus) -> Bools:
        """For each score, whether it passes the filters."""
        names = (self.corpus, self.composer, self.tag, self.score_id)
        if not any(names) and (self.year_from, self.year_to) == (None, None):
            return np.ones(len(corpus.scores), bool)
        return np.array([self._admits(score) for score in corpus.scores], dtype=bool)

    def _admits(self, score: Listed) -> bool:
        if self.composer and _plain_name(self.composer) not in _plain_name(score.composer or ""):
            return False
        is_in_corpus = not self.corpus or self.corpus in score.corpora
        has_tag = not self.tag or self.tag in score.tags
        has_id = not self.score_id or self.score_id == score.id
        return is_in_corpus and has_tag and has_id and score.overlaps(self.year_from, self.year_to)

    def sure(self, confidence: np.ndarray) -> Bools:
        """Whether each of a column's confidences is high enough."""
        return confidence >= np.float32(self.min_confidence)

    def wanted(self, corpus: Corpus, table: str) -> Bools:
        """For each label of a table, whether it is in one of the `scores`, and `sure`."""
        in_scores: Bools = corpus.by_row(table, self.scores(corpus))
        return in_scores & self.sure(corpus.column(table, "confidence"))

    def cypher(self) -> str:
        """Binds `s` to the same scores."""
        name = _plain_name(self.composer or "")
        conditions = {
            f"(:Corpus {{name: {literal(self.corpus)}}})-[:CONTAINS]->(s)": self.corpus,
            "EXISTS { (s)-[:BY]->(who) WHERE toLower(normalize(who.name, NFKD)) =~ "
            f"{literal(_name_regex(name))} }}": name,
            f"{literal(self.tag)} IN s.tags": self.tag,
            f"s.id = {literal(self.score_id)}": self.score_id,
            f"coalesce(s.year_end, s.year) >= {self.year_from}": self.year_from is not None,
            f"s.year <= {self.year_to}": self.year_to is not None,
        }
        return "MATCH (s:Score)" + where(
            ["NOT s:Replaced", *(x for x, used in conditions.items() if used)]
        )

    def layer_items(self, name: str, task: str) -> str:
        """Cypher that binds `name` to the labels of the score `s` in the layer of the `source`.

        `label_conditions` tells which of them count.
        """
        if self.source == "preferred":
            return f"MATCH ({name}:{_NODES[task]} {{score_id: s.id, preferred: true}})"
        if self.source == "model":
            layer = f"(:Analysis {{task: '{task}', source: 'model'}})"
            return f"MATCH (s)<-[:OF]-{layer}-[:HAS_ITEM]->({name})"
        layer = _PEOPLES_LAYER.format(name=name, task=task)
        return f"{layer}MATCH (layer_of_{name})-[:HAS_ITEM]->({name})"

    def line_path(self, links: int) -> str:
        """Cypher that binds `line` to each run of so many links in the score `s` that count."""
        layer, reading = "", "r.source = 'model'" if self.source == "model" else "r.preferred"
        if self.source == "annotation":
            layer = _PEOPLES_LAYER.format(name="r", task="lines")
            reading = (
                "(r.analysis = layer_of_r.id OR r.shared AND layer_of_r.source = 'correction')"
            )
        # A relation's confidence is stored as a single, in which 0.7 is less than 0.7.
        tests = " AND ".join([reading, *self.label_conditions("r", "round(r.confidence, 6)")])
        step = f"-[r:LINE_NEXT WHERE {tests}]->"
        return f"{layer}MATCH line = (:Note {{score_id: s.id}}){step}{{{links}}}()"

    def label_conditions(self, name: str, confidence: str = "") -> list[str]:
        """Cypher for whether a label's own source and its confidence are the wanted ones."""
        if self.source == "annotation":
            return [f"{name}.source <> 'model'"]
        if self.min_confidence > 0:
            sure = f"coalesce({confidence or f'{name}.confidence'}, 1) >= {self.min_confidence}"
            return [f"({name}.source <> 'model' OR {sure})"]
        return []


class Place(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    score_id: str
    measure: str | int | None = None
    onset: float | None = Field(default=None, ge=0, le=1e9)


class Query(Filters):
    melody: str | None = Field(default=None, max_length=1000, examples=["C4 D4 E4"])
    match: Literal["transposed", "exact", "diatonic", "contour", "inversion"] = "transposed"
    along: Literal["voices", "lines", "top", "bottom"] = "voices"
    rhythm: bool = Field(default=True, description="Use the melody's durations, if it has any.")
    any_tempo: bool = True
    pitch_tolerance: int = Field(default=0, ge=0, le=12, description="Semitones per interval.")
    duration_tolerance: float = Field(default=0, ge=0, le=10, description="0.5 allows half more.")

    progression: str | None = Field(default=None, max_length=1000)
    inversions: bool = True
    six_four_apart: bool = Field(default=False, description=SIX_FOUR_APART)
    mode: Literal["major", "minor"] | None = None
    cadence: Literal["PAC", "IAC", "HC", "DC", "EC", "PC", "any"] | None = None
    bass_degrees: str | None = Field(default=None, max_length=200)
    melody_degrees: str | None = Field(default=None, max_length=200)

    sonority: str | None = Field(default=None, max_length=200)
    subset: bool = Field(default=False, description="Other notes may sound too.")
    same_bass: bool = Field(default=False, description="The sonority's first note is the lowest.")

    like: Place | None = None

    root_motion: str | None = Field(default=None, max_length=200, examples=["-5 -5 +2"])

    pattern: str | None = Field(default=None, max_length=1000, examples=["suspension"])
    detail: str | None = Field(default=None, max_length=100, description="Of the pattern: 4-3.")
    lyrics: str | None = Field(default=None, max_length=200, examples=["mein Herz"])
    section: Literal["exposition", "development", "recapitulation", "coda"] | None = None

    each_piece_once: bool = Field(
        default=False, description="Leave out further encodings of a piece, as statistics do."
    )

    offset: int = Field(default=0, ge=0, le=10**9)
    limit: int | None = Field(default=50, ge=0, description="null for all, the default of CSV.")

    @field_validator("progression", "melody", "bass_degrees", "melody_degrees", "sonority",
                     "root_motion", "pattern", "detail")  # fmt: skip
    @classmethod
    def _as_on_a_keyboard(cls, text: str | None) -> str | None:
        return text and keyboard_signs(text)

    @property
    def has_chords(self) -> bool:
        """Whether it asks for a progression, in numerals or in scale degrees."""
        return self.progression is not None or bool(self.bass_degrees or self.melody_degrees)

    @property
    def kinds(self) -> list[str]:
        """Those that `pattern` names."""
        return (self.pattern or "").split("|")


@dataclass(frozen=True, eq=False)
class Hits:
    """All that a search found, best first. Times are ticks."""

    score: Ints
    start: Ints
    end: Ints
    cypher: str
    notes: Ints | None = None
    """[hits, notes] for a melody. Other hits have all the notes that sound."""
    similarity: Floats | None = None
    harmonies: Ints | None = None
    """[2, hits]: the rows of a progression's first and last label."""
    table: str = ""
    """That of the patterns, sections or words that were found, or of a melody's lines."""
    rows: Ints | None = None
    """The row of each pattern, section or first word."""
    widths: Ints | None = None
    """How many words each hit has."""
    beside: dict[str, Ints] = field(default_factory=dict)
    """By task, the row of a further label that each hit rests on, such as its cadence."""

    @classmethod
    def spanning(
        cls, corpus: Corpus, table: str, first: Ints, last: Ints, cypher: str = ""
    ) -> "Hits":
        """The passages from some rows of a table to the ends of others."""
        start = corpus.column(table, "onset")[first].astype(np.int64)
        end = corpus.column(table, "offset")[last].astype(np.int64)
        return cls(corpus.owner(table)[first].astype(np.int64), start, end, cypher)

    @classmethod
    def of_rows(cls, corpus: Corpus, table: str, rows: Ints, cypher: str = "") -> "Hits":
        """Each of some rows of a table is a hit."""
        return replace(cls.spanning(corpus, table, rows, rows, cypher), table=table, rows=rows)

    def place(self, index: int) -> tuple[int, int, int]:
        """One hit's score, start and end."""
        return int(self.score[index]), int(self.start[index]), int(self.end[index])

    def only(self, kept: Bools | Ints) -> "Hits":
        """Some of the hits."""
        return replace(
            self,
            score=self.score[kept],
            start=self.start[kept],
            end=self.end[kept],
            notes=None if self.notes is None else self.notes[kept],
            similarity=None if self.similarity is None else self.similarity[kept],
            harmonies=None if self.harmonies is None else self.harmonies[:, kept],
            rows=None if self.rows is None else self.rows[kept],
            widths=None if self.widths is None else self.widths[kept],
            beside={task: rows[kept] for task, rows in self.beside.items()},
        )


@dataclass(frozen=True)
class Match:
    score_id: str
    title: str
    composer: str | None
    measure: str
    last_measure: str
    onset: float
    duration: float
    notes: list[str]
    similarity: float | None = None
    numerals: list[str] = field(default_factory=list)
    key: str | None = None
    confidence: float | None = None
    """The lowest in `sources`; none if all are people's."""
    clock: str | None = None
    """In a performance, whose measures are only the file's grid: from when to when it sounds."""
    kind: str | None = None
    """Of a pattern, or the function of a section."""
    detail: str = ""
    voice: str | None = None
    """In which a melody, a word or a pattern starts."""
    lyrics: str | None = None
    cadence: str | None = None
    """The type of the one that it ends in, if that was asked for."""
    sources: list[LabelSource] = field(default_factory=list)
    """Of all labels that it rests on or shows."""


@dataclass(frozen=True)
class Tally:
    composer: str | None
    matches: int
    measures: int
    """How many were searched."""
    pieces: int = 0
    """And in how many pieces."""
    pieces_with_matches: int = 0


@dataclass(frozen=True)
class Results:
    total: int
    matches: list[Match]
    by_composer: list[Tally]
    cypher: str
    kinds: list[dict[str, Any]] = field(default_factory=list)
    """The kinds of patterns that were sought, each with its measured precision."""
    in_further_encodings: int = 0
    """The matches that `by_composer` leaves out, and with `each_piece_once` the `total` too."""
    pieces_with_matches: int = 0
    """A piece counts once, in however many of its encodings it has matches."""


@lru_cache(maxsize=4096)
def _plain_name(name: str) -> str:
    """Without case, accents and typography, so that `dvorak` is in `Antonín Dvořák`."""
    letters = unicodedata.normalize("NFD", natural_order(keyboard_signs(name)).lower())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _name_regex(part: str) -> str:
    """For the names in lower case and Unicode's form NFKD that have such a part of a plain name."""
    signs = {"-": r"\p{Pd}", "'": r"['\p{Pi}\p{Pf}\p{Lm}]"}
    letters = (signs.get(letter, re.escape(letter)) for letter in part)
    return ".*" + r"\p{M}*".join(letters) + ".*"


def literal(value: object) -> str:
    """A Cypher literal. Control characters become spaces, since the guard refuses their escapes."""
    if isinstance(value, str):
        value = "".join(c if c.isprintable() else " " for c in value)
    return json.dumps(value, ensure_ascii=False)


def where(conditions: list[str]) -> str:
    return "\nWHERE " + "\n  AND ".join(conditions) if conditions else ""
