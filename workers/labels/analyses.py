"""A score's analyses by name: listing them, preferring one and removing one."""

import hashlib
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import PurePath

from graphstore.analyses.corrections import Correction, read_corrections
from graphstore.analyses.headers import read_headers
from graphstore.analyses.revision import Revision
from graphstore.database import Transaction
from graphstore.scores.catalog import memberships, score_summaries
from scoregraph.disk import using_reserve
from scoregraph.errors import ConflictError, ForbiddenError, InputError, NotFoundError
from scoregraph.model.analysis import Analysis, Source, preferred
from scoregraph.model.ranges import covered
from scoregraph.model.score import Score
from scoregraph.model.stated import STATED_TASKS
from workers.labels.authorship import OWNER, Caller
from workers.labels.renewal import submit_renewal
from workers.runtime.context import Context

_FORMATS = {".tsv": "DCML", ".rntxt": "RomanText", ".txt": "RomanText", ".dez": "Dezrann"}


@dataclass(frozen=True)
class Named:
    """What one file, the model or one correcting person says of a score, over all tasks."""

    name: str
    source: Source
    author: str | None = None
    file: str | None = None
    layers: Sequence[Analysis] = ()
    corrections: Sequence[Correction] = ()

    @property
    def is_stated(self) -> bool:
        """Whether it is the figures or the chord symbols of a file, and so nobody's analysis."""
        return self.source == "annotation" and self.layers[0].task in STATED_TASKS

    @property
    def format(self) -> str | None:
        """Of an annotation file, as its ending tells it, or of the labels in a score's file."""
        if self.is_stated:
            return None
        if stated := next((layer.format for layer in self.layers if layer.format), None):
            return stated
        endings = re.findall(r"\.[a-z]+", (self.file or "").lower())
        found = next((_FORMATS[ending] for ending in endings if ending in _FORMATS), None)
        is_cadence_table = found == "DCML" and all(x.task == "cadence" for x in self.layers)
        return None if is_cadence_table else found


@dataclass(frozen=True)
class ListedAnalysis:
    """An analysis as users see it."""

    name: str
    source: Source
    author: str | None
    file: str | None
    format: str | None
    labels: dict[str, int]
    """By task, how many labels it has, or how many corrections and checks."""
    preferred: list[str]
    """The tasks for which it counts. Corrections always do."""
    fits: bool
    first_measure: str | None
    """Of an annotation that leaves out the start or the end of the piece."""
    last_measure: str | None
    fingerprint: str
    """Of what removing it would take away."""
    owner: str | None = None
    """Whose token may remove it or set it aside, beside an admin's."""


@dataclass(frozen=True)
class Offered:
    """A name by which analyses can be chosen in several scores."""

    name: str
    scores: int
    preferred: int


@dataclass
class Outcome:
    """What became of a choice for several scores."""

    changed: int = 0
    unchanged: int = 0
    skipped: list[dict[str, str]] = field(default_factory=list)
    """The `score_id`, the `title` and the `reason`."""


def named_analyses(layers: Sequence[Analysis], corrections: Sequence[Correction]) -> list[Named]:
    """People's come first. A file is in the name where the author alone would not tell it.

    A file's figures and its chord symbols stand by themselves, beside an analysis in the same file.
    """
    annotations = [layer for layer in layers if layer.source == "annotation"]
    analysed = [layer for layer in annotations if layer.task not in STATED_TASKS]
    makers = list(dict.fromkeys(layer.maker for layer in analysed))
    files_of = Counter(author for _, author, _ in makers)
    named = []
    for maker in makers:
        _, author, file = maker
        name = f"annotated by {author}" if author else f"annotated in {file or 'a manifest'}"
        if author and file and files_of[author] > 1:
            name += f" ({file})"
        own = [layer for layer in analysed if layer.maker == maker]
        named.append(Named(name, "annotation", author, file, own))
    named += _named_stated([layer for layer in annotations if layer.task in STATED_TASKS])
    for author in dict.fromkeys(correction.author for correction in corrections):
        made = [correction for correction in corrections if correction.author == author]
        named.append(Named(f"set by {author}", "correction", author, corrections=made))
    for source in ("notation", "model"):
        if own := [layer for layer in layers if layer.source == source]:
            named.append(Named(source, source, layers=own))
    return named


def _named_stated(layers: Sequence[Analysis]) -> list[Named]:
    """Such as `figures in sonata.krn`. The author is in the name where that would not tell it."""
    names = [f"{x.task} in {x.file}" if x.file else x.task for x in layers]
    named = []
    for name, layer in zip(names, layers, strict=True):
        by = f" ({layer.author})" if layer.author and names.count(name) > 1 else ""
        named.append(Named(name + by, "annotation", layer.author, layer.file, [layer]))
    return named


def find_named(known: Sequence[Named], asked: str, task: str | None = None) -> Named:
    """The one analysis with that name, author, file or format, or with those words in them.

    Figures and chord symbols are meant only if their task is given, or begins what is `asked`.
    """
    wanted = " ".join(asked.split()).casefold()
    as_words = re.compile(rf"(?<![^\W_]){re.escape(wanted)}(?![^\W_])")
    exact, by_words = [], []
    meant = {task, wanted.partition(" ")[0]} & set(STATED_TASKS)
    for named in known:
        if named.is_stated and named.layers[0].task not in meant:
            continue
        if task in STATED_TASKS and named.source == "annotation" and not named.is_stated:
            continue
        stem = named.file and PurePath(named.file).stem
        aliases = filter(None, (named.name, named.author, named.file, stem, named.format))
        folded = [alias.casefold() for alias in aliases]
        if wanted == folded[0]:
            return named
        if wanted in folded:
            exact.append(named)
        elif wanted and as_words.search(f"{folded[0]} ({named.file})".casefold()):
            by_words.append(named)
    if not (found := exact or by_words):
        names = "; ".join(named.name for named in known) or "none"
        raise NotFoundError(f"No analysis is named {asked!r}. The score has: {names}.")
    if len(found) > 1:
        raise InputError(f"{asked!r} is in several names: {'; '.join(x.name for x in found)}.")
    return found[0]


def list_analyses(context: Context, score_id: str) -> list[ListedAnalysis]:
    """Every annotation file, each person's corrections, and the model's."""
    sources = ("annotation", "notation", "model")
    score, layers = context.store.load_with_layers(score_id, sources=sources)
    named = named_analyses(layers, context.store.corrections(score_id))
    return [_listed(score, one, preferred(layers)) for one in named]


def _listed(score: Score, named: Named, best: Sequence[Analysis]) -> ListedAnalysis:
    labels = {layer.task: len(layer.items) for layer in named.layers}
    labels |= Counter(correction.edit.task for correction in named.corrections)
    spans = [covered(score, layer) for layer in named.layers] or [(0, score.duration_ticks)]
    start, end = min(span[0] for span in spans), max(span[1] for span in spans)
    is_whole = start == 0 and end >= score.duration_ticks
    return ListedAnalysis(
        name=named.name,
        source=named.source,
        author=named.author,
        file=named.file,
        format=named.format,
        labels=labels,
        preferred=counting_tasks(named, best),
        fits=all(layer.fits for layer in named.layers),
        first_measure=None if is_whole else score.measure_at(start).number,
        last_measure=None if is_whole else score.measure_at(end - 1).number,
        fingerprint=_fingerprint(named.layers, named.corrections),
        owner=_owner(named.layers[0]) if named.layers else named.author,
    )


def _fingerprint(layers: Sequence[Analysis], corrections: Sequence[Correction]) -> str:
    given = [x.digest for x in layers if x.source == "annotation"] + [x.id for x in corrections]
    return hashlib.sha256(" ".join(sorted(given)).encode()).hexdigest()[:16]


def counting_tasks(named: Named, best: Sequence[Analysis]) -> list[str]:
    """Those for which the analysis is among the `best` layers, or has corrections."""
    tasks = [layer.task for layer in named.layers if any(layer is other for other in best)]
    return list(dict.fromkeys([*tasks, *(x.edit.task for x in named.corrections)]))


def _read_named(tx: Transaction, score_id: str) -> tuple[list[Named], list[Analysis]]:
    """The analyses without their labels, and the layers that count under the corrections."""
    layers = [x.layer for x in read_headers(tx, score_id) if not x.layer.is_combined]
    return named_analyses(layers, read_corrections(tx, score_id)), preferred(layers)


def prefer_analysis(
    context: Context, score_id: str, name: str, task: str | None = None, caller: Caller = OWNER
) -> bool:
    """Let an analysis count, for one task or for all that it has. False if it did already.

    Without a task, the model takes the place of annotations only.
    """

    def prefer(revision: Revision) -> bool:
        known, best = _read_named(revision.tx, score_id)
        named = find_named([x for x in known if x.source != "correction"], name, task)
        counting, changed = {layer.task: layer for layer in best}, False
        for layer in _of_task(named, task):
            rival = counting.get(layer.task)
            if rival is layer or (rival and rival.source == "notation" and task is None):
                continue
            if rival and rival.source == "annotation":
                caller.require_own_or_admin(_owner(rival), "set aside the analysis that counts")
            revision.choose(layer)
            changed = True
        return changed

    return _revised(context, score_id, prefer)


@using_reserve()
def remove_analysis(
    context: Context,
    score_id: str,
    name: str,
    task: str | None = None,
    caller: Caller = OWNER,
    seen: str | None = None,
) -> bool:
    """Remove an annotation or a person's corrections. They stay among the former labels.

    It is refused if they no longer have the fingerprint `seen`.
    """

    def remove(revision: Revision) -> bool:
        named = find_named(_read_named(revision.tx, score_id)[0], name, task)
        if named.source == "notation" or (named.source == "model" and task is None):
            raise InputError(f"The {named.name}'s labels would come back. Prefer another analysis.")
        layers = _of_task(named, task)
        caller.require_own_or_admin(_owner(layers[0]) if layers else named.author, "remove it")
        if seen is not None:
            makers = {x.maker for x in named.layers}
            whole = [
                x for x in revision.layers({x.task for x in named.layers}) if x.maker in makers
            ]
            if seen != _fingerprint(whole, named.corrections):
                raise ConflictError(
                    f"The analysis {named.name!r} is not removed, since it has changed in the "
                    "meantime. Look at what would go now, and remove it again."
                )
        for layer in layers:
            revision.remove(layer)
        for correction in reversed(named.corrections):
            if task in (None, correction.edit.task):
                revision.undo(correction.id)
        return True

    return _revised(context, score_id, remove)


def _owner(layer: Analysis) -> str | None:
    return layer.added_by or layer.author


def _of_task(named: Named, task: str | None) -> list[Analysis]:
    tasks = [x.task for x in named.layers] + [x.edit.task for x in named.corrections]
    if task is not None and task not in tasks:
        raise NotFoundError(f"The analysis {named.name!r} has no {task}.")
    return [layer for layer in named.layers if task in (None, layer.task)]


def _revised(context: Context, score_id: str, change: Callable[[Revision], bool]) -> bool:
    if changed := context.store.revise(context.store.load(score_id), change):
        submit_renewal(context, score_id)
    return changed


def selected_scores(context: Context, ids: Sequence[str], corpus: str | None) -> list[str]:
    """Those that are named, or those of a corpus."""
    if bool(ids) == (corpus is not None):
        raise InputError("Choose the scores either by their ids or by a corpus.")
    if ids:
        return [found.id for found in score_summaries(context.database, list(dict.fromkeys(ids)))]
    members = [x.score_id for x in memberships(context.database) if x.entry.corpus == corpus]
    if not members:
        raise NotFoundError(f"There is no corpus {corpus!r} with scores in it.")
    return members


def offered_names(context: Context, score_ids: Sequence[str]) -> list[Offered]:
    """The authors, formats and files among the scores' analyses, the commonest first."""
    having, counting = Counter[str](), Counter[str]()
    for score_id in score_ids:
        known, best = context.store.snapshot(score_id, partial(_read_named, score_id=score_id))
        having.update({name for named in known for name in _shared_names(named)})
        counted = (named for named in known if counting_tasks(named, best))
        counting.update({name for named in counted for name in _shared_names(named)})
    names = sorted(having, key=lambda name: (-having[name], name))
    return [Offered(name, having[name], counting[name]) for name in names]


def _shared_names(named: Named) -> list[str]:
    if named.source != "annotation":
        return [named.name]
    if named.is_stated:
        return [named.layers[0].task]
    own = f"annotated by {named.author}" if named.author else named.name
    return [own, named.format] if named.format else [own]


def for_each_score(
    context: Context, score_ids: Sequence[str], change: Callable[[str], bool]
) -> Outcome:
    """Prefer or remove in several scores. One that refuses is skipped, with its reason."""
    outcome = Outcome()
    for score_id in score_ids:
        try:
            if change(score_id):
                outcome.changed += 1
            else:
                outcome.unchanged += 1
        except (InputError, NotFoundError, ForbiddenError) as error:
            title = score_summaries(context.database, [score_id])[0].title
            outcome.skipped.append({"score_id": score_id, "title": title, "reason": str(error)})
    return outcome
