"""Which scores and whose labels a search or a count is about."""

import re
import unicodedata
from functools import lru_cache
from typing import Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, field_validator
from pydantic_core import PydanticCustomError

from graphstore.search.corpus import Corpus, Listed
from graphstore.search.cypher_text import literal, where
from scoregraph.arrays import Bools
from scoregraph.catalogue.composers import natural_order
from scoregraph.errors import InputError
from scoregraph.model.idioms import parse_idiom
from scoregraph.theory.pitch import Key, class_name, parse_class
from scoregraph.typography import keyboard_signs

Source = Literal["preferred", "annotation", "model"]

_KEY_MODES = ("major", "minor")
_CHURCH_MODE = re.compile(
    r"(transposed )?(dorian|phrygian|lydian|mixolydian|aeolian|ionian)( on [a-g][#b]?)?"
)
_KEY = re.compile(r"([A-Ga-g](?:#{1,2}|b{1,2})?)(?:[ -]?((?i:major|minor)))?")
_SYSTEM = re.compile(r"durus|mollis|fictus|\d+ (sharp|flat)s?")
_FACTS = ("idiom", "final", "system", "cleffing")
"""The filters that a property of the score must equal."""
_NODES = {
    "harmony": "Harmony",
    "cadence": "Cadence",
    "patterns": "Pattern",
    "form": "Segment",
    "figures": "Figures",
    "symbols": "ChordSymbol",
    "keys": "KeySpan",
    "motifs": "Occurrence",
}
_PEOPLES_LAYER = """CALL (s) {{
  MATCH (s)<-[:OF]-(a:Analysis {{task: '{task}'}})
  WHERE a.source IN ['correction', 'annotation'] AND (coalesce(a.fits, true) OR a.chosen)
  RETURN a AS layer_of_{name}
  ORDER BY a.source = 'correction' DESC, coalesce(a.chosen, false) DESC, a.serial DESC LIMIT 1 }}
"""
_WHOLE_LINE = """MATCH (opening:Note {{score_id: s.id}}) WHERE NOT EXISTS {{ (){step}(opening) }}
CALL (*) {{ MATCH line = (opening){step}+() RETURN line ORDER BY length(line) DESC LIMIT 1 }}"""


def refusal(words: str) -> PydanticCustomError:
    """Unlike a `ValueError`, it is shown without pydantic's own words before it."""
    return PydanticCustomError("value_error", "{words}", {"words": words})


def plain_note(name: str | None) -> str | None:
    """For a field with a note name, which may be typed as `bb`, `B-` or `B♭`."""
    try:
        return class_name(parse_class(keyboard_signs(name).strip())) if name else None
    except InputError:
        raise refusal("give a note name such as G, F# or Bb") from None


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
    idiom: str | None = Field(default=None, max_length=100, examples=["modal polyphony"])
    final: str | None = Field(default=None, max_length=10, examples=["G"])
    system: str | None = Field(default=None, max_length=100, examples=["mollis"])
    cleffing: str | None = Field(default=None, max_length=200, examples=["C1 C3 C4 F4"])
    mode: str | None = Field(
        default=None,
        max_length=100,
        description="Of the key in which a match starts, major or minor; or a piece's, as dorian.",
    )
    key: str | None = Field(
        default=None, max_length=20, description="In which a match starts: Eb, or f# for minor."
    )

    _final = field_validator("final")(plain_note)

    @field_validator("idiom")
    @classmethod
    def _known_idiom(cls, text: str | None) -> str | None:
        try:
            return parse_idiom(text) if text else None
        except InputError as error:
            raise refusal(str(error).removesuffix(".")) from None

    @field_validator("system")
    @classmethod
    def _known_system(cls, text: str | None) -> str | None:
        words = " ".join((text or "").lower().split()).removeprefix("cantus ")
        if words and not _SYSTEM.fullmatch(words):
            raise refusal("give durus, mollis or fictus, or a signature such as 1 sharp")
        return words or None

    @field_validator("cleffing")
    @classmethod
    def _plain_clefs(cls, text: str | None) -> str | None:
        return " ".join((text or "").upper().replace(",", " ").split()) or None

    @field_validator("mode")
    @classmethod
    def _known_mode(cls, text: str | None) -> str | None:
        words = " ".join(keyboard_signs(text or "").lower().split())
        if words and words not in _KEY_MODES and not _CHURCH_MODE.fullmatch(words):
            raise refusal("give major, minor, or a mode such as Dorian or Phrygian on E")
        return words or None

    @field_validator("key")
    @classmethod
    def _known_key(cls, text: str | None) -> str | None:
        if not (words := keyboard_signs(text or "").strip()):
            return None
        if not (parts := _KEY.fullmatch(words)):
            raise refusal("give a key such as Eb or E♭ major, or f# or F# minor")
        tonic, mode = parts.groups()
        minor = mode.lower() == "minor" if mode else tonic[0].islower()
        return str(Key(parse_class(tonic), minor))

    @property
    def goes_by_key(self) -> bool:
        """Whether a match must start in a certain key, or in a major or a minor one."""
        return bool(self.key or self.key_mode)

    @property
    def key_mode(self) -> str | None:
        """The `mode`, if it is that of a key and so may change within a piece."""
        return self.mode if self.mode in _KEY_MODES else None

    @property
    def church_mode(self) -> str | None:
        """The `mode`, if it is that of a whole piece."""
        return None if self.key_mode else self.mode

    def scores(self, corpus: Corpus) -> Bools:
        """For each score, whether it passes the filters."""
        names = (self.corpus, self.composer, self.tag, self.score_id, self.church_mode)
        if not any(names) and not self._facts() and (self.year_from, self.year_to) == (None, None):
            return np.ones(len(corpus.scores), bool)
        admitted = np.array([self._admits(score) for score in corpus.scores], dtype=bool)
        for name, wanted in self._facts().items():
            admitted &= np.array([getattr(x, name) == wanted for x in corpus.scores], dtype=bool)
        return admitted

    def _facts(self) -> dict[str, str]:
        return {name: wanted for name in _FACTS if (wanted := getattr(self, name))}

    def _admits(self, score: Listed) -> bool:
        if self.composer and _plain_name(self.composer) not in _plain_name(score.composer or ""):
            return False
        if self.church_mode and f" {self.mode} " not in f" {score.mode} ".lower():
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
            f"' ' + toLower(s.mode) + ' ' CONTAINS {literal(f' {self.mode} ')}": self.church_mode,
            **{f"s.{fact} = {literal(wanted)}": True for fact, wanted in self._facts().items()},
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

    def line_path(self, links: int | None) -> str:
        """Cypher that binds `line` to each run of so many links in the score `s` that count.

        Without a number, the runs are whole lines.
        """
        layer, reading = "", "r.source = 'model'" if self.source == "model" else "r.preferred"
        if self.source == "annotation":
            layer = _PEOPLES_LAYER.format(name="r", task="lines")
            reading = (
                "(r.analysis = layer_of_r.id OR r.shared AND layer_of_r.source = 'correction')"
            )
        # A relation's confidence is stored as a single, in which 0.7 is less than 0.7.
        tests = " AND ".join([reading, *self.label_conditions("r", "round(r.confidence, 6)")])
        step = f"-[r:LINE_NEXT WHERE {tests}]->"
        if links is None:
            return layer + _WHOLE_LINE.format(step=step)
        return f"{layer}MATCH line = (:Note {{score_id: s.id}}){step}{{{links}}}()"

    def label_conditions(self, name: str, confidence: str = "") -> list[str]:
        """Cypher for whether a label's own source and its confidence are the wanted ones."""
        if self.source == "annotation":
            return [f"{name}.source <> 'model'"]
        if self.min_confidence > 0:
            sure = f"coalesce({confidence or f'{name}.confidence'}, 1) >= {self.min_confidence}"
            return [f"({name}.source <> 'model' OR {sure})"]
        return []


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
