"""What there is to say about a passage that is cited."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal
from urllib.parse import urlencode

from graphstore.analyses.corrections import Correction
from graphstore.scores.catalog import score_summaries
from graphstore.scores.corpora import origins as corpus_origins
from graphstore.scores.editing import corpus_credits
from graphstore.scores.editions import current_edition
from graphstore.store import Store
from scoregraph.catalogue.numbers import numbers_in
from scoregraph.catalogue.years import shown_years
from scoregraph.model.analysis import Analysis, Cadence, Harmony, preferred
from scoregraph.model.clock import clock_times, seconds_at
from scoregraph.model.origin import source_of
from scoregraph.model.ranges import TimeRange, within
from scoregraph.model.score import Score
from scoregraph.prose.citation import Reference
from workers.services.passages import Passage

_TASKS = {"harmony": "Roman numerals", "cadence": "Cadences"}


class CitedPassage(Passage):
    labels: Literal["preferred", "model", "both", "none"] = "preferred"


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


def cite(store: Store, score_id: str, passage: CitedPassage, page_url: str) -> Citation:
    """The passage is widened to whole measures. `page_url` is where the web page is."""
    score, layers = store.load_with_layers(score_id, tasks=_TASKS)
    start, end = passage.ticks_in(score)
    first, last = score.measure_at(start), score.measure_at(end - 1)
    span = (first.onset_ticks, last.offset_ticks)
    shown = _shown(layers, passage.labels)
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
    url = f"{page_url}#/scores/{score_id}?{urlencode(parameters | {'cited': fingerprint})}"
    corrections = store.corrections(score_id)
    origins = (_origin(score, layer, layers, corrections, span) for layer in shown)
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
        credits=_credits(store, score),
        url=url,
        accessed=date.today(),
    )
    parts = (reference.edition, reference.analyses, reference.credits)
    return Citation(reference.text(), reference.bibtex(), url, *parts, fingerprint)


def _shown(layers: Sequence[Analysis], labels: str) -> list[Analysis]:
    best = preferred(layers)
    models = [layer for layer in layers if layer.source == "model"]
    people = [layer for layer in best if layer.source != "model"]
    chosen = {"preferred": best, "model": models, "both": people + models, "none": []}[labels]
    return sorted(chosen, key=lambda layer: list(_TASKS).index(layer.task))


def _fingerprint(score: Score, layers: Sequence[Analysis], span: TimeRange) -> str:
    """Confirming a label, or a new model that says the same, does not change it."""
    said = []
    for layer in layers:
        for item in within(score, layer.items, [span]):
            if isinstance(item, Harmony):
                said.append(f"{item.onset_ticks} {item.chord.key}: {item.text}")
            elif isinstance(item, Cadence):
                said.append(f"{item.onset_ticks} {item.type}")
    return hashlib.sha256("\n".join(said).encode()).hexdigest()[:8]


def _origin(
    score: Score,
    layer: Analysis,
    layers: Sequence[Analysis],
    corrections: Sequence[Correction],
    span: TimeRange,
) -> str | None:
    """Whose the layer's labels in the span are. None if it has none there."""
    if not (items := within(score, layer.items, [span])):
        return None
    bases = [layer]
    if layer.source == "correction":
        bases = preferred([x for x in layers if x.task == layer.task and x is not layer])
    makers = [
        f"predicted by Scoregraph model {base.model}"
        if base.source == "model"
        else f"annotated by {base.author}"
        for base in bases
    ]
    if layer.source == "correction":
        own = [c for c in corrections if c.edit.task == layer.task]
        here = [c for c in own if within(score, c.edit.items, [span])]
        for verb, is_check in (("corrected", False), ("checked", True)):
            authors = [c.author for c in here if bool(c.edit.checked_range) == is_check]
            if authors:
                makers.append(f"{verb} by {' and '.join(dict.fromkeys(authors))}")
        predicted = any(source_of(layer, item) == "model" for item in items)
        if predicted and not here and any(c.edit.guide for c in corrections):
            makers.append("guided by corrections elsewhere in the score")
    return f"{_TASKS[layer.task]} {', '.join(makers)}"


def _edition(store: Store, score: Score) -> str:
    original = store.original(score.id)
    facts = [f"Edition {score.id}"]
    if original:
        facts.append(f"from the file {original.name}")
    if source := score.metadata.get("source"):
        facts.append(f"after {source}")
    return ", ".join(facts)


def _credits(store: Store, score: Score) -> list[str]:
    """A replaced edition is in no corpus, so it has the credits of the one in its place."""
    (listed,) = score_summaries(store.database, [current_edition(store.database, score.id)])
    known = corpus_credits(store.database)
    for name, origin in corpus_origins(store.database).items():
        if origin.licence not in known.get(name, ""):
            known[name] = ", ".join(filter(None, (known.get(name), origin.licence)))
    credits = [
        f"Corpus {name}: {known[name]}" if name in known else f"Corpus {name}"
        for name in sorted(listed.corpora)
    ]
    if annotators := score.metadata.get("annotators"):
        credits.append(f"The corpus's annotators: {annotators}")
    if rights := score.metadata.get("rights"):
        credits.append(f"Rights: {rights}")
    return credits
