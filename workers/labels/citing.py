"""What there is to say about a passage that is cited."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from datetime import date
from typing import Literal
from urllib.parse import urlencode

from pydantic import Field

from graphstore.scores.catalog import score_summaries
from graphstore.scores.editions import current_edition
from graphstore.scores.provenance import provenance_of
from graphstore.store import Store
from scoregraph.catalogue.numbers import numbers_in
from scoregraph.catalogue.years import shown_years
from scoregraph.errors import InputError
from scoregraph.model.analysis import (
    Analysis,
    Cadence,
    Occurrence,
    Segment,
    Span,
    base_layers,
    preferred,
)
from scoregraph.model.clock import clock_times, seconds_at
from scoregraph.model.former import earlier_states
from scoregraph.model.ranges import TimeRange, within
from scoregraph.model.score import Score
from scoregraph.model.stated import STATED_TASKS
from scoregraph.model.wording import wording
from scoregraph.prose.citation import CITED_TASKS, Reference, cited_makers
from workers.labels.passages import Passage


class CitedPassage(Passage):
    labels: Literal["preferred", "model", "both", "none"] = "preferred"
    as_of: int | None = Field(default=None, ge=1, lt=2**31, description="Cites former labels.")
    seen: int | None = Field(
        default=None, ge=1, lt=2**31, description="Cites the `state` of a drawn page or excerpt."
    )
    motif: str | None = Field(
        default=None, max_length=1000, description="Also cites this motif's occurrences there."
    )

    @property
    def tasks(self) -> list[str]:
        """Those whose labels are cited."""
        return [*CITED_TASKS, "motifs"] if self.motif else list(CITED_TASKS)


class CitedLink(CitedPassage):
    """What the link of a citation holds."""

    cited: str = Field(max_length=40, description="The fingerprint of the labels.")
    by: str | None = Field(default=None, max_length=40, description="That of their sources.")


@dataclass(frozen=True)
class CitedLabels:
    """How the labels of a link stand to today's."""

    changed: Literal["nothing", "sources", "labels"]
    found: bool
    """False for labels that changed before the store kept former ones."""
    as_of: int | None = None
    until: str | None = None


@dataclass(frozen=True)
class Citation:
    text: str
    bibtex: str
    url: str
    edition: str
    analyses: list[str]
    credits: list[str]
    fingerprint: str
    """Of the labels in the passage. The link has it, so the page can tell when they change."""
    outdated: bool
    """Whether they have changed since they were `seen`."""


def current_state(store: Store, score_id: str) -> int:
    """The number under which today's labels will be kept when they change."""
    return next((change.number for change in store.former(score_id)), 0) + 1


def cite(store: Store, score_id: str, passage: CitedPassage, page_url: str) -> Citation:
    """The passage is widened to whole measures. `page_url` is where the web page is."""
    score, layers = store.load_with_layers(score_id, tasks=passage.tasks, as_of=passage.as_of)
    span = _whole_measures(score, passage)
    first, last = score.measure_at(span[0]), score.measure_at(span[1] - 1)
    latest = _fingerprint(score, _shown(layers, passage), span)
    if passage.seen and passage.seen < current_state(store, score_id):
        _, layers = store.load_with_layers(score_id, tasks=passage.tasks, as_of=passage.seen)
    shown = _shown(layers, passage)
    motif = [x for layer in shown for x in layer.of(Occurrence)]
    if passage.motif and not within(score, motif, [span]):
        raise InputError(
            f"No motif {passage.motif!r} starts in that passage. Load the score again."
        )
    fingerprint = _fingerprint(score, shown, span)
    parameters: dict[str, object] = {}
    measures = ""
    if passage.is_given:
        parameters = {"first": first.number, "last": last.number}
        if Passage(first=first.number, last=last.number).ticks_in(score) != span:
            # The numbers start again in a later movement, or a repeat sign splits a measure.
            parameters |= {"at": score.quarters(span[0]), "until": score.quarters(span[1])}
        measures = f"m. {first.number}"
        if last.number != first.number:
            measures = f"mm. {first.number}\N{EN DASH}{last.number}"
        if score.notes.onset_seconds is not None:
            measures = clock_times(seconds_at(score, span))
    if passage.labels != "preferred":
        parameters["labels"] = passage.labels
    if passage.motif:
        parameters["motif"] = passage.motif
    parameters |= {"by": _sources_fingerprint(score, shown, span), "cited": fingerprint}
    url = f"{page_url}#/scores/{score_id}?{urlencode(parameters)}"
    origins = (cited_makers(score, layer, layers, span) for layer in shown)
    (listed,) = score_summaries(store.database, [score_id])
    numbers = (listed.catalogue or "").split("; ")
    is_numbered = not listed.catalogue or numbers[0] in numbers_in(score.title)
    reference = Reference(
        score_id=score_id,
        composer=score.composer,
        title=score.title if is_numbered else f"{score.title}, {listed.catalogue}",
        year=shown_years(listed.year, listed.year_end),
        measures=measures,
        edition=_edition(store, score),
        analyses=[origin for origin in origins if origin],
        credits=_credits(store, score, _cited_files(shown, layers)),
        url=url,
        accessed=date.today(),
    )
    parts = (reference.edition, reference.analyses, reference.credits)
    return Citation(
        reference.text(), reference.bibtex(), url, *parts, fingerprint, fingerprint != latest
    )


def follow(store: Store, score_id: str, link: CitedLink) -> CitedLabels:
    """Find the labels that a link was made for: the latest that are the same, from the same."""
    score, today = store.load_with_layers(score_id, tasks=link.tasks)
    span = _whole_measures(score, link)

    def has_labels(layers: Sequence[Analysis]) -> bool:
        # A link without `by` is from a release that cited only harmonies and cadences.
        cited = [layer for layer in layers if link.by or layer.task in ("harmony", "cadence")]
        return _fingerprint(score, _shown(cited, link), span) == link.cited

    def has_sources(layers: Sequence[Analysis]) -> bool:
        return link.by in (None, _sources_fingerprint(score, _shown(layers, link), span))

    if has_labels(today) and has_sources(today):
        return CitedLabels("nothing", found=True)
    changed: Literal["sources", "labels"] = "sources" if has_labels(today) else "labels"
    for change, layers in earlier_states(today, store.former(score_id)):
        if has_labels(layers) and has_sources(layers):
            return CitedLabels(changed, found=True, as_of=change.number, until=change.until)
    return CitedLabels(changed, found=False)


def _whole_measures(score: Score, passage: Passage) -> TimeRange:
    start, end = passage.ticks_in(score)
    return score.measure_at(start).onset_ticks, score.measure_at(end - 1).offset_ticks


def _shown(layers: Sequence[Analysis], passage: CitedPassage) -> list[Analysis]:
    """Figures and chord symbols are part of the score, and are shown with any `labels`.

    So is the motif that is cited.
    """
    motifs = [
        replace(layer, items=tuple(x for x in layer.of(Occurrence) if x.motif == passage.motif))
        for layer in preferred([layer for layer in layers if layer.task == "motifs"])
    ]
    stated = preferred([layer for layer in layers if layer.task in STATED_TASKS])
    layers = [x for x in layers if x.task in CITED_TASKS and x.task not in STATED_TASKS]
    best = preferred(layers)
    models = [layer for layer in layers if layer.source == "model"]
    people = [layer for layer in best if layer.source != "model"]
    choices = {"preferred": best, "model": models, "both": people + models, "none": []}
    chosen = choices[passage.labels] + stated
    return sorted(chosen, key=lambda layer: list(CITED_TASKS).index(layer.task)) + motifs


def _fingerprint(score: Score, layers: Sequence[Analysis], span: TimeRange) -> str:
    """Confirming a label, or a new model that says the same, does not change it."""
    said = []
    for layer in layers:
        for item in within(score, layer.items, [span]):
            if isinstance(item, Span | Cadence):
                said.append(f"{item.onset_ticks} {wording(item)}")
            elif isinstance(item, Segment):
                said.append(f"{item.onset_ticks} {item.level} {item.label} {item.function}")
            elif isinstance(item, Occurrence):
                said.append(f"{item.notes} {item.motif}")
    return hashlib.sha256("\n".join(said).encode()).hexdigest()[:8]


def _sources_fingerprint(score: Score, layers: Sequence[Analysis], span: TimeRange) -> str:
    whose = [
        [*astuple(layer.origin_of(item)), item.confidence and round(item.confidence, 2)]
        for layer in layers
        for item in within(score, layer.items, [span])
    ]
    return hashlib.sha256(json.dumps(whose).encode()).hexdigest()[:8]


def _edition(store: Store, score: Score) -> str:
    original = store.original(score.id)
    facts = [f"Edition {score.id}"]
    if original:
        facts.append(f"from the file {original.name}")
    if source := score.metadata.get("source"):
        facts.append(f"after {source}")
    return ", ".join(facts)


def _cited_files(shown: Sequence[Analysis], layers: Sequence[Analysis]) -> set[str | None]:
    """Those of the annotations that are shown, or that the shown corrections stand on."""
    tasks = {layer.task for layer in shown if layer.source != "model"}
    return {layer.file for layer in base_layers(layers) if layer.task in tasks}


def _credits(store: Store, score: Score, files: set[str | None]) -> list[str]:
    """A score keeps the credits of the corpora that it and the cited analyses came from."""
    (listed,) = score_summaries(store.database, [current_edition(store.database, score.id)])
    provenance = provenance_of(store.database, score.id, files)
    credited = {one.corpus for one in provenance if not one.file}
    credits = [str(one) for one in provenance]
    credits += [f"Corpus {name}" for name in sorted(listed.corpora) if name not in credited]
    if annotators := score.metadata.get("annotators"):
        credits.append(f"The corpus's annotators: {annotators}")
    if rights := score.metadata.get("rights"):
        credits.append(f"Rights: {rights}")
    return credits
