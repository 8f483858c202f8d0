"""What can be asked for, and what comes back. docs/search.md describes the fields."""

import re
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self, get_args

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from graphstore.search.corpus import Corpus
from graphstore.search.filters import Filters, plain_note, refusal
from graphstore.search.played import Played
from graphstore.search.sources import LabelSource
from scoregraph.arrays import Bools, Floats, Ints
from scoregraph.model.analysis import CADENCE_ROLES, MODAL_CADENCE_TYPES, VARIATIONS
from scoregraph.typography import keyboard_signs

ModalKind = Literal["clausula vera", "authentic", "phrygian", "plagal", "evaded"]
CadenceKind = Literal["PAC", "IAC", "HC", "DC", "EC", "PC", "any", "modal", ModalKind]

ANY_MOTIF = "any"
UNCHANGED = "unchanged"
"""The `variation` of an occurrence that has none of `VARIATIONS`."""
SIX_FOUR_APART = "Count the cadential six-four as a chord of its own."
_VOICE = "The part with this role: its name, its number from the top, or any."


class Place(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    score_id: str
    measure: str | int | None = None
    onset: float | None = Field(default=None, ge=0, le=1e9)


class Selection(BaseModel):
    """Some notes of a stored score: by their ids, by their measures, or as one of its motifs.

    As text it is `ID:n3,n5,n8`, `ID:12-13` or `ID:motif a`.
    """

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)

    score_id: str
    notes: list[str] | None = Field(default=None, max_length=10_000)
    measures: str | None = Field(default=None, max_length=100, examples=["12-13"])
    motif: str | None = Field(default=None, max_length=200)

    @model_validator(mode="before")
    @classmethod
    def _from_text(cls, given: object) -> object:
        if not isinstance(given, str):
            return given
        score_id, _, place = (part.strip() for part in given.partition(":"))
        if place.startswith("motif "):
            return {"score_id": score_id, "motif": place.removeprefix("motif ").strip()}
        if re.match(r"n\d", place):
            return {"score_id": score_id, "notes": place.replace(",", " ").split()}
        if re.match(r"\w?\d", place):
            return {"score_id": score_id, "measures": keyboard_signs(place)}
        raise refusal("give a score's id and a place, as in ID:12-13, ID:n3,n5,n8 or 'ID:motif a'")

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if sum(way is not None for way in (self.notes, self.measures, self.motif)) != 1:
            raise refusal("give one of notes, measures and motif")
        return self


class PlaceFilters(Filters):
    """Beside the scores, which places in them: those in a section, or those of some motifs."""

    section: Literal["exposition", "development", "recapitulation", "coda"] | None = None
    motif: str | None = Field(default=None, max_length=200, description="Its name, or any.")
    motif_rank: int | None = Field(
        default=None, ge=1, le=10_000, description="5 takes the first five motifs of each score."
    )
    variation: str | None = Field(default=None, max_length=100, examples=["inverted"])

    @field_validator("variation")
    @classmethod
    def _known_variation(cls, text: str | None) -> str | None:
        words = " ".join((text or "").lower().split())
        if words and words not in (*VARIATIONS, UNCHANGED):
            raise refusal(f"give {', '.join(VARIATIONS)} or {UNCHANGED}")
        return words or None

    @property
    def has_motif(self) -> bool:
        """Whether it asks for the occurrences of stored motifs."""
        return bool(self.motif or self.motif_rank or self.variation)

    @property
    def motif_name(self) -> str | None:
        """None where any motif will do."""
        name = (self.motif or "").strip()
        return name if name and name != ANY_MOTIF else None


class Query(PlaceFilters):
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
    cadence: CadenceKind | None = None
    bass_degrees: str | None = Field(default=None, max_length=200)
    melody_degrees: str | None = Field(default=None, max_length=200)

    goal: str | None = Field(default=None, max_length=10, description="Of a modal cadence: Bb.")
    degree: int | None = Field(default=None, ge=1, le=7, description="Of its goal; 1 is the final.")
    cantizans: str | None = Field(default=None, max_length=100, description=_VOICE)
    tenorizans: str | None = Field(default=None, max_length=100, description=_VOICE)
    bassizans: str | None = Field(default=None, max_length=100, description=_VOICE)

    figures: str | None = Field(default=None, max_length=400, examples=["7-6", "6/5 5/3"])
    bass_motion: str | None = Field(
        default=None, max_length=200, description="falling, rising, held, or steps such as +4 -5."
    )

    symbols: str | None = Field(default=None, max_length=1000, examples=["Dm7 G7 C"])
    extensions: bool = Field(default=True, description="G7 also finds G9, and C finds C6 and C/E.")

    pitch_set: str | None = Field(default=None, max_length=200, examples=["3-3", "4-Z15", "014"])
    melodic: bool = Field(default=False, description="The set's notes follow each other in a line.")

    sonority: str | None = Field(default=None, max_length=200)
    subset: bool = Field(default=False, description="Other notes may sound too.")
    same_bass: bool = Field(default=False, description="The sonority's first note is the lowest.")

    like: Place | None = None

    find: Selection | None = None
    min_similarity: float = Field(default=0, ge=0, le=1, description="Of the matches of `find`.")
    thorough: bool = Field(default=False, description="Compare `find` with every score. Slow.")

    root_motion: str | None = Field(default=None, max_length=200, examples=["-5 -5 +2"])

    pattern: str | None = Field(default=None, max_length=1000, examples=["suspension"])
    detail: str | None = Field(default=None, max_length=100, description="Of the pattern: 4-3.")
    lyrics: str | None = Field(default=None, max_length=200, examples=["mein Herz"])

    each_piece_once: bool = Field(
        default=False, description="Leave out further encodings of a piece, as statistics do."
    )
    fold_repeats: bool = Field(
        default=True, description="List a match once where a repeat is written out."
    )

    offset: int = Field(default=0, ge=0, le=10**9)
    limit: int | None = Field(default=50, ge=0, description="null for all, the default of CSV.")

    @field_validator("progression", "melody", "bass_degrees", "melody_degrees", "sonority",
                     "root_motion", "pattern", "detail", "bass_motion", "pitch_set")  # fmt: skip
    @classmethod
    def _as_on_a_keyboard(cls, text: str | None) -> str | None:
        return text and keyboard_signs(text)

    _goal = field_validator("goal")(plain_note)

    @field_validator("cadence", mode="before")
    @classmethod
    def _in_any_case(cls, kind: object) -> object:
        known = {name.lower(): name for name in get_args(CadenceKind)}
        return known.get(kind.lower(), kind) if isinstance(kind, str) else kind

    @property
    def has_motif(self) -> bool:
        """Beside `find`, the `variation` is that of its matches and of no stored motif."""
        return bool(self.motif or self.motif_rank) if self.find else super().has_motif

    @property
    def roles(self) -> dict[str, str]:
        """Those of a modal cadence for which it names a voice."""
        return {role: voice for role in CADENCE_ROLES if (voice := getattr(self, role))}

    @property
    def is_modal(self) -> bool:
        """Whether it asks for a cadence that only modal ones can be."""
        by_kind = self.cadence == "modal" or self.cadence in MODAL_CADENCE_TYPES
        return by_kind or bool(self.goal or self.degree or self.roles)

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
    """All that a search found, best first. Times are ticks.

    A hit that crosses a jump has the written `start` and `end` of what comes before that.
    """

    score: Ints
    start: Ints
    end: Ints
    cypher: str
    notes: Ints | None = None
    """[hits, notes] for a melody, with -1 after a shorter one. Others have all notes that sound."""
    similarity: Floats | None = None
    variation: Ints | None = None
    """How each differs from the notes that were sought, as bits; and its `transposition`."""
    transposition: Ints | None = None
    harmonies: Ints | None = None
    """[2, hits]: the rows of a progression's first and last label."""
    table: str = ""
    """That of what was found, unless it is chords or cadences, or of a melody's lines."""
    rows: Ints | None = None
    """The first row that each hit has there."""
    widths: Ints | None = None
    """How many rows each hit has, where it may be several."""
    classes: Ints | None = None
    """For a pitch-class set, a bit for each of a hit's pitch classes."""
    beside: dict[str, Ints] = field(default_factory=dict)
    """By task, the row of a further label that each hit rests on, such as its cadence; or -1."""
    compared: float = 1
    """The share of the chosen scores' notes that was looked at."""
    played: Ints | None = None
    """[2, hits]: the start and end as played, of hits that were found in `Played`.

    Their `harmonies` and `rows` are rows of that view. All else is as it is written.
    """
    core: Ints | None = None
    """[2, hits]: of those, two played times that tell which match it is, on whatever pass.

    They are the last tick of its first chord and the first of its last, since these chords may
    last longer on one pass than on another. Of a melody they are the onsets of the outer notes.
    """

    @classmethod
    def as_played(cls, played: Played, score: Ints, times: Ints, core: Ints) -> "Hits":
        """From their `played` times and their `core`."""
        return cls(score, *played.first_stretches(score, *times), "", played=times, core=core)

    @classmethod
    def spanning(
        cls,
        corpus: Corpus,
        table: str,
        first: Ints,
        last: Ints,
        cypher: str = "",
        *,
        inner: tuple[Ints, Ints] | None = None,
    ) -> "Hits":
        """The passages from some rows of a table to the ends of others.

        Where a chord has several rows, `inner` has the last of each passage's first chord, and the
        first of its last.
        """
        onset, offset = corpus.column(table, "onset"), corpus.column(table, "offset")
        start, end = onset[first].astype(np.int64), offset[last].astype(np.int64)
        score = corpus.owner(table)[first].astype(np.int64)
        if not isinstance(corpus, Played):
            return cls(score, start, end, cypher)
        before, after = inner or (first, last)
        core = np.where(before < after, np.stack([offset[before] - 1, onset[after]]), start)
        return replace(cls.as_played(corpus, score, np.stack([start, end]), core), cypher=cypher)

    @classmethod
    def of_runs(
        cls,
        corpus: Corpus,
        table: str,
        first: Ints,
        last: Ints,
        cypher: str = "",
        *,
        inner: tuple[Ints, Ints] | None = None,
    ) -> "Hits":
        """Each run of a table's rows is a hit."""
        hits = cls.spanning(corpus, table, first, last, cypher, inner=inner)
        return replace(hits, table=table, rows=first, widths=last - first + 1)

    @classmethod
    def of_rows(cls, corpus: Corpus, table: str, rows: Ints, cypher: str = "") -> "Hits":
        """Each of some rows of a table is a hit."""
        return replace(cls.spanning(corpus, table, rows, rows, cypher), table=table, rows=rows)

    def stretches(self, corpus: Corpus, index: int) -> list[tuple[int, int]]:
        """One hit's written start and end, and those after each jump that it crosses."""
        start, end = int(self.start[index]), int(self.end[index])
        if self.played is None or self.played[1, index] - self.played[0, index] <= end - start:
            return [(start, end)]
        own = self.score[[index]], self.played[0, [index]], self.played[1, [index]]
        _, starts, ends = Played.of(corpus).all_stretches(*own)
        return list(zip(starts.tolist(), ends.tolist(), strict=True))

    def only(self, kept: Bools | Ints) -> "Hits":
        """Some of the hits."""
        return replace(
            self,
            score=self.score[kept],
            start=self.start[kept],
            end=self.end[kept],
            notes=None if self.notes is None else self.notes[kept],
            similarity=None if self.similarity is None else self.similarity[kept],
            variation=None if self.variation is None else self.variation[kept],
            transposition=None if self.transposition is None else self.transposition[kept],
            harmonies=None if self.harmonies is None else self.harmonies[:, kept],
            rows=None if self.rows is None else self.rows[kept],
            widths=None if self.widths is None else self.widths[kept],
            classes=None if self.classes is None else self.classes[kept],
            beside={task: rows[kept] for task, rows in self.beside.items()},
            played=None if self.played is None else self.played[:, kept],
            core=None if self.core is None else self.core[:, kept],
        )


@dataclass(frozen=True)
class Stretch:
    """A part of a match that is played without a jump."""

    measure: str
    last_measure: str
    onset: float
    duration: float

    def __str__(self) -> str:
        if self.measure == self.last_measure:
            return f"m. {self.measure}"
        return f"mm. {self.measure}\N{EN DASH}{self.last_measure}"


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
    goal: str | None = None
    """Of a modal cadence, with its degree above the final and the voices that have its roles."""
    degree: int | None = None
    cantizans: str | None = None
    tenorizans: str | None = None
    bassizans: str | None = None
    figures: str | None = None
    """As they are written. A dash joins those on one bass note."""
    symbols: str | None = None
    set_class: str | None = None
    """Forte's name, with the prime form in `detail`."""
    motif: str | None = None
    """The name of the one that it is or sounds with, and its `rank` among those of the score."""
    rank: int | None = None
    variation: list[str] = field(default_factory=list)
    """How it differs from the motif's first occurrence, or from the notes that were sought."""
    transposition: int | None = None
    """The semitones by which it lies above them."""
    section: str | None = None
    """The part of a sonata form in which it starts."""
    stretches: list[Stretch] = field(default_factory=list)
    """Only of a match that crosses a jump, in the order of playing. Its `duration` is their sum."""
    sources: list[LabelSource] = field(default_factory=list)
    """Of all labels that it rests on or shows."""

    @property
    def stretches_in_words(self) -> str:
        """Such as `m. 18, then m. 1`."""
        return ", then ".join(map(str, self.stretches))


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
class Sought:
    """The notes of a `Selection` that were really looked for."""

    score_id: str
    title: str
    measure: str
    last_measure: str
    onset: float
    duration: float
    notes: list[str]
    pitches: list[str]
    motif: str | None
    remark: str
    """Why they are not all of it, if so."""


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
    without_labels: int = 0
    """The pieces that pass the filters, but have no labels of the kind that was sought."""
    by_key: dict[str, int] = field(default_factory=dict)
    """How many of the matches start in each key, for motifs and `find`. Likewise `by_section`."""
    by_section: dict[str, int] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    """Sentences that a reader of these results needs."""
    sought: Sought | None = None
    complete: bool = True
    """False if `find` has compared only the most promising passages, so that more may match."""
    in_written_out_repeats: int = 0
    """The matches that only restate another, and that `fold_repeats` has left out."""
