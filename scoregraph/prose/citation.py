"""A passage of a stored score as a reference that names who has made its labels."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from scoregraph.model.analysis import MODAL_RULES, Analysis, Harmony, Item, Occurrence, base_layers
from scoregraph.model.ranges import TimeRange, onset_of, within
from scoregraph.model.score import Score
from scoregraph.model.stated import STATED_TASKS
from scoregraph.prose.motifs import quoted
from scoregraph.prose.origins import RULES, removers

CITED_TASKS = {
    "harmony": "Roman numerals",
    "cadence": "Cadences",
    "form": "Form",
    "figures": "Figures",
    "symbols": "Chord symbols",
    "keys": "Keys",
}
_VERBS = (
    "as written in",
    "annotated by",
    "found by",
    "predicted by",
    "with keys set by",
    "merged by",
    "corrected by",
    "checked by",
    "named by",
)
_TEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_TEX |= {"{": r"\textbraceleft{}", "}": r"\textbraceright{}"}
_TEX |= {sign: f"\\{sign}" for sign in "&%$#_"}


@dataclass(frozen=True)
class Reference:
    """What a reader needs to find a passage again, and to know whose labels it shows."""

    score_id: str
    composer: str
    title: str
    year: int | str | None
    """A range of years is text."""
    measures: str
    """Such as `m. 5`, or times in a performance, and empty for the whole score."""
    edition: str
    analyses: list[str]
    """A sentence for each task, with its annotators and model version."""
    credits: list[str]
    url: str
    accessed: date

    def text(self) -> str:
        """For a footnote."""
        work = f"{self.title} ({self.year})" if self.year else self.title
        head = ", ".join(filter(None, (self.composer, work, self.measures)))
        link = f"Scoregraph, {self.url} (accessed {self.accessed})"
        return _sentences([head, self.edition, *self.analyses, *self.credits, link])

    def bibtex(self) -> str:
        """A `@misc` entry."""
        fields = {
            "author": self.composer,
            "title": ", ".join(filter(None, (self.title, self.measures))),
            "year": str(self.year or ""),
            "howpublished": "Scoregraph",
            "note": _sentences([self.edition, *self.analyses, *self.credits]),
            "urldate": str(self.accessed),
        }
        values = {name: text.translate(str.maketrans(_TEX)) for name, text in fields.items()}
        # Two pairs of braces keep the capitals of keys and names.
        values |= {"title": f"{{{values['title']}}}", "url": self.url}
        key = "-".join(["score", self.score_id[:8], *re.findall(r"\d[0-9a-z]*", self.measures)])
        lines = [f"  {name} = {{{text}}}" for name, text in values.items() if text]
        return ",\n".join([f"@misc{{{key}", *lines]) + "\n}"


def _sentences(parts: list[str]) -> str:
    return " ".join(" ".join(part.split()).removesuffix(".") + "." for part in parts)


def cited_makers(
    score: Score, layer: Analysis, layers: Sequence[Analysis], span: TimeRange
) -> str | None:
    """Such as `Cadences annotated by Amy Beach`. None if the layer says nothing in the span.

    `layers` are all of the score's. A layer of motifs has only the one that is cited.
    """
    of_task = [other for other in layers if other.task == layer.task]
    file = next((base.file for base in base_layers(of_task)), None)
    items = within(score, layer.items, [span])
    parts = [part for item in items for part in _parts_in(score, layer, item, file)]
    parts += [("corrected by", str(origin.author)) for _, origin in removers([layer], *span)]
    occurrences = [item for item in items if isinstance(item, Occurrence)]
    parts += [("named by", x.named_by) for x in occurrences if x.named_by]
    said = []
    for verb in _VERBS:
        if names := dict.fromkeys(name for own, name in parts if own == verb):
            said.append(f"{verb} {' and '.join(names)}")
    predicted = [item for item in items if layer.source_of(item) == "model"]
    unguided = [item for other in of_task if other.source == "model" for item in other.items]
    if any(_is_guided(layer, item, unguided) for item in predicted):
        said.append("with the model guided by corrections")
    if not said:
        return None
    what = f"Motif {quoted(occurrences[0].motif)}" if occurrences else CITED_TASKS[layer.task]
    return f"{what} {', '.join(said)}"


def _parts_in(score: Score, layer: Analysis, item: Item, file: str | None) -> list[tuple[str, str]]:
    """Those who have a part in one label, each after one of the `_VERBS`."""
    origin = layer.origin_of(item)
    if origin.model == MODAL_RULES:
        return [("found by", f"Scoregraph's {RULES}")]
    if origin.source == "model":
        model = ("predicted by", f"Scoregraph model {origin.model or ''}".strip())
        verb = "merged by" if isinstance(item, Occurrence) else "with keys set by"
        return [model, (verb, origin.author)] if origin.author else [model]
    if origin.source == "correction":
        verb = "checked by" if _is_only_checked(layer, onset_of(score, item)) else "corrected by"
        return [(verb, str(origin.author))]
    if layer.task in STATED_TASKS:
        credit = f" ({origin.author})" if origin.author else ""
        return [("as written in", f"{file or 'the score'}{credit}")]
    return [("annotated by", origin.author or f"an unnamed analyst in {file}")]


def _is_only_checked(layer: Analysis, ticks: int) -> bool:
    is_checked = any(start <= ticks < end for start, end in layer.checked_ranges)
    return is_checked and layer.checked is not None and ticks not in layer.checked


def _is_guided(layer: Analysis, item: Item, unguided: Sequence[Item]) -> bool:
    """Whether a prediction is not what the model said there by itself."""
    if (
        layer.task not in ("harmony", "cadence")
        or not layer.is_combined
        or layer.origin_of(item).author
    ):
        return False
    if not isinstance(item, Harmony):
        return item not in unguided
    # A correction beside a chord may have shortened it.
    chords = (x for x in unguided if isinstance(x, Harmony) and x.offset_ticks > item.onset_ticks)
    return item.chord != next((x.chord for x in chords), None)
