"""Every change of a score's labels, and what has to follow it. Writers hold the score's lock."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from graphstore.analyses import cadences, patterns, spans
from graphstore.analyses.combined import write_combined
from graphstore.analyses.corrections import (
    Correction,
    delete_correction,
    log_corrections,
    read_corrections,
    rewrite_correction,
)
from graphstore.analyses.former import add_former
from graphstore.analyses.headers import (
    Header,
    bases,
    counting,
    create_headers,
    flag_chosen,
    new_header,
    read_headers,
)
from graphstore.analyses.lifecycle import delete_layer, flag_preferred, read_layer, write_labels
from graphstore.analyses.naming import as_stored, is_revision
from graphstore.database import Transaction
from scoregraph.combining import combined
from scoregraph.errors import NotFoundError
from scoregraph.model.analysis import SPAN_TASKS, Analysis
from scoregraph.model.corrections import CORRECTABLE, Edit, after_undoing, guide_version_of, signed
from scoregraph.model.former import KEPT_TASKS, Former, FormerLayer, difference
from scoregraph.model.score import Score
from scoregraph.model.stated import STATED_TASKS


class Revision:
    """The changes of one transaction. Make them, and then `finish`."""

    def __init__(self, tx: Transaction, score: Score, *, is_bare: bool = False) -> None:
        """A score that `is_bare` has no layers or corrections yet, so none are looked for."""
        self.tx, self.score = tx, score
        self.stored = [] if is_bare else read_headers(tx, score.id)
        self._may_be_corrected = not is_bare
        self._before = list(self.stored)
        self._tasks: set[str] = set()
        """Those that have changed."""
        self._former: dict[str, FormerLayer] = {}
        """By id, the layers that have lost labels."""
        self._read: dict[tuple[str, str], Analysis] = {}
        """By id and digest."""
        self._patterns_unlinked = False

    @property
    def guide_version(self) -> str | None:
        """That of the model's harmonies that the score has."""
        return next((guide_version_of(x.layer) for x in self._of("harmony") if x.layer.model), None)

    def layers(self, tasks: Collection[str]) -> list[Analysis]:
        """The stored layers of some tasks."""
        return [self._whole(header) for header in self.stored if header.layer.task in tasks]

    def counting(self, tasks: Collection[str]) -> list[Analysis]:
        """Of those, the ones that count."""
        return [self._whole(x) for task, x in counting(self.stored).items() if task in tasks]

    def plain_layers(self, task: str) -> list[Analysis]:
        """The layers of which a task's combined one is made."""
        plain = [x for x in self._of(task) if not x.layer.is_combined]
        return [self._whole(x) for x in plain if x.layer.chosen or x.layer.source != "annotation"]

    def put(
        self,
        layers: Sequence[Analysis],
        *,
        credit: str | None = None,
        prefer: bool = False,
        whole_files: bool = False,
        by_name: bool = False,
    ) -> list[Analysis]:
        """Store each layer in place of the one with its task and maker. Returns them as stored.

        An annotation that names nobody replaces none, and gets the `credit` as its author. One
        that is `chosen` takes the choice from a stored layer only with `prefer`. With
        `whole_files`, a file's stored layers go also in the tasks that it no longer has. Files
        are copied with their analyst's name in them, so one that is no revision of the stored one
        is kept beside it, unless a person brings it `by_name`.
        """
        protected = self._not_revised_by(layers) if whole_files and not by_name else ()
        layers, new = as_stored(layers, self.stored, credit, protected), {}
        if whole_files:
            self._remove_left_out(layers)
        for layer in layers:
            old = self._find(layer)
            if old and old.digest == layer.digest:
                continue
            self._open(layer.task)
            if old:
                self._delete(old)
            is_free = not any(x.layer.chosen for x in self._of(layer.task))
            inherits = old is not None and old.layer.chosen and layer.fits
            layer = replace(layer, chosen=inherits or (layer.chosen and is_free))
            self.stored.append(header := new_header(self.score.id, layer, self.stored))
            new[header.id] = self._read[header.id, header.digest] = layer
        self._write(new)
        for layer in layers if prefer else ():
            if layer.chosen:
                self.choose(layer)
        return list(layers)

    def choose(self, layer: Analysis) -> None:
        """Prefer a stored annotation or a model's layer, whatever comes later."""
        if (header := self._find(layer)) and not header.layer.chosen:
            self._open(layer.task)
            self._hold(header)

    def remove(self, layer: Analysis) -> None:
        """Delete a stored annotation or a model's layer."""
        if header := self._find(layer):
            self._open(layer.task)
            self._delete(header)

    def correct(self, corrections: Sequence[Correction]) -> None:
        """Add to the score's log. A correction whose id is there already is passed over."""
        log_corrections(self.tx, self.score.id, corrections)
        self._may_be_corrected = True
        self._touch([new.edit for new in corrections])

    def keep_follow_ups(self, guided: Sequence[Correction]) -> None:
        """Store what the model has made of corrections, unless they have been undone meanwhile."""
        for correction in guided:
            rewrite_correction(self.tx, self.score.id, correction)
        self._tasks |= {"harmony", "cadence"}

    def undo(self, correction_id: str) -> None:
        """Take a correction out of the log. Later checks no longer vouch for its place."""
        log = read_corrections(self.tx, self.score.id)
        correction = next((found for found in log if found.id == correction_id), None)
        if correction is None:
            raise NotFoundError(f"The score has no correction {correction_id!r}.")
        later = log[log.index(correction) + 1 :] if correction.edit.checked_range is None else []
        for check in later:
            if check.edit.checked_range and check.edit.task == correction.edit.task:
                edit = after_undoing(self.score, check.edit, correction.edit)
                rewrite_correction(self.tx, self.score.id, replace(check, edit=edit))
        delete_correction(self.tx, self.score.id, correction.id)
        self._touch([correction.edit])

    def renew(self, task: str) -> None:
        """Have a task's combined layer and links made anew."""
        self._open(task)
        self._unlink_patterns()

    def finish(self, *, current: bool = True, keep_former: bool = True) -> bool:
        """Make the combined layers, the flags and the links follow. False if nothing changed.

        No layer is preferred in an edition that is not `current`.
        """
        if not self._tasks:
            return False
        log = read_corrections(self.tx, self.score.id) if self._may_be_corrected else []
        edits = [signed(correction.edit, correction.author) for correction in log]
        if "harmony" in self._tasks and any(edit.follow_ups for edit in edits):
            # What the guiding model did to the cadences lapses with its harmonies.
            self._tasks.add("cadence")
        for task in sorted(self._tasks):
            self._hold_first_annotation(task)
            self._combine(task, edits)
            self._flag(task, current=current)
        if self._of("cadence") and self._tasks & {"harmony", "cadence"}:
            cadences.link_closing_harmonies(self.tx, self.score.id, self.stored)
        if self._patterns_unlinked and self._of("patterns"):
            patterns.link_harmonies(self.tx, self.score.id)
        if keep_former:
            self._keep_former()
        return True

    def _of(self, task: str) -> list[Header]:
        return [header for header in self.stored if header.layer.task == task]

    def _find(self, layer: Analysis) -> Header | None:
        return next((x for x in self._of(layer.task) if x.layer.maker == layer.maker), None)

    def _combined(self, task: str) -> Header | None:
        return next((header for header in self._of(task) if header.layer.is_combined), None)

    def _whole(self, header: Header) -> Analysis:
        key = (header.id, header.digest)
        if key not in self._read:
            self._read[key] = read_layer(self.tx, self.score.id, header, self.stored)
        return replace(header.layer, items=self._read[key].items)

    def _not_revised_by(self, layers: Sequence[Analysis]) -> set[object]:
        """The makers of the stored files of which most labels would go."""
        makers, unrevised = {layer.maker for layer in layers if layer.file}, set[object]()
        for maker in makers:
            new = [layer for layer in layers if layer.maker == maker]
            old = [header for header in self.stored if header.layer.maker == maker]
            is_same = {header.digest for header in old} <= {layer.digest for layer in new}
            if not is_same and not is_revision([self._whole(header) for header in old], new):
                unrevised.add(maker)
        return unrevised

    def _remove_left_out(self, layers: Sequence[Analysis]) -> None:
        files = {layer.maker for layer in layers if layer.file}
        brought = {(layer.task, layer.maker) for layer in layers}
        # A score's figures and symbols do not go with an analysis that was written into its file.
        tasks = set(KEPT_TASKS) - set(STATED_TASKS)
        for old in [header.layer for header in self.stored if header.layer.task in tasks]:
            if old.maker in files and (old.task, old.maker) not in brought:
                self.remove(old)

    def _touch(self, edits: Sequence[Edit]) -> None:
        # Patterns keep their links through a change of harmony, since their renewal follows it.
        self._tasks |= {change.task for edit in edits for change in (edit, *edit.follow_ups)}
        if "patterns" in self._tasks:
            self._unlink_patterns()

    def _open(self, task: str) -> None:
        """Before the layers under a task's combined one change, that one lets go of them."""
        self._tasks.add(task)
        if task in ("harmony", "patterns"):
            self._unlink_patterns()
        if header := self._combined(task):
            self._delete(header)

    def _unlink_patterns(self) -> None:
        if self._of("patterns") and not self._patterns_unlinked:
            patterns.unlink_harmonies(self.tx, self.score.id)
        self._patterns_unlinked = True

    def _delete(self, header: Header) -> None:
        if header.layer.task in KEPT_TASKS and header.id not in self._former:
            self._former[header.id] = FormerLayer(self._whole(header), None)
        delete_layer(self.tx, self.score.id, header)
        self.stored.remove(header)

    def _write(self, new: dict[str, Analysis]) -> None:
        """The labels get the `preferred` that most of them will keep."""
        best = {header.id for header in counting(self.stored).values()}
        self.stored = [
            replace(x, preferred=x.id in best) if x.id in new else x for x in self.stored
        ]
        if new:
            create_headers(self.tx, self.score.id, [x for x in self.stored if x.id in new])
        for layer_id, layer in new.items():
            write_labels(self.tx, self.score, layer_id, layer)

    def _hold(self, header: Header) -> None:
        flag_chosen(self.tx, self.score.id, header)
        for other in self._of(header.layer.task):
            layer = replace(other.layer, chosen=other.id == header.id)
            self.stored[self.stored.index(other)] = replace(other, layer=layer)

    def _hold_first_annotation(self, task: str) -> None:
        best = bases(self.stored).get(task)
        if best and best.layer.source == "annotation" and not best.layer.chosen:
            self._hold(best)

    def _combine(self, task: str, edits: Sequence[Edit]) -> None:
        plain = [header for header in self._of(task) if not header.layer.is_combined]
        is_edited = any(x.task == task for edit in edits for x in (edit, *edit.follow_ups))
        is_partial = any(header.layer.is_partial for header in plain)
        layer, old = None, self._combined(task)
        if task in CORRECTABLE and (is_edited or is_partial):
            layer = combined(self.score, task, self.plain_layers(task), edits, self.guide_version)
        if layer is None and old:
            self._delete(old)
        elif layer and not (old and old.digest == layer.digest):
            items = write_combined(self.tx, self.score, layer, old, self.stored)
            if old and task in KEPT_TASKS:
                self._former[old.id] = difference(replace(old.layer, items=tuple(items)), layer)
            self.stored = read_headers(self.tx, self.score.id)
            if header := self._combined(task):
                self._read[header.id, header.digest] = layer

    def _flag(self, task: str, *, current: bool) -> None:
        best = counting(self.stored).get(task)
        flagged = best if current else None
        shares = any(
            x.layer.is_combined for x in (*self._before, *self.stored) if x.layer.task == task
        )
        if shares or any(x.preferred != (x is flagged) for x in self._of(task)):
            flag_preferred(self.tx, self.score.id, task, flagged)
        if shares and task in SPAN_TASKS:
            spans.mend_chain(self.tx, self.score, task, best.id if best else None)

    def _keep_former(self) -> None:
        """Of each task in which a label has changed, or another layer counts than before."""
        counted, counts = counting(self._before), counting(self.stored)
        tasks, layers = [], []
        for task in KEPT_TASKS:
            own = [self._as_it_was(x) for x in self._before if x.layer.task == task]
            makers = [x[task].layer.maker if task in x else None for x in (counted, counts)]
            is_first = not self._was_labelled(task) and not self._combined(task)
            if not is_first and (makers[0] != makers[1] or not all(map(self._is_unchanged, own))):
                tasks.append(task)
                layers += own
        if tasks:
            add_former(self.tx, self.score.id, Former(tuple(tasks), tuple(layers)))

    def _was_labelled(self, task: str) -> bool:
        """Motifs are cited apart from the other labels, so the first of either changes nothing."""
        before = {x.layer.task for x in self._before}.intersection(KEPT_TASKS)
        return "motifs" in before if task == "motifs" else bool(before - {"motifs"})

    def _as_it_was(self, header: Header) -> FormerLayer:
        former = self._former.get(header.id, FormerLayer(header.layer, ()))
        if former.added is None and (successor := self._find(header.layer)):
            changes = difference(former.layer, self._whole(successor))
            return changes if 2 * len(changes.layer.items) < len(former.layer.items) else former
        return former

    def _is_unchanged(self, former: FormerLayer) -> bool:
        now = self._find(former.layer)
        same_model = now is not None and now.layer.model == former.layer.model
        return same_model and not former.layer.items and former.added == ()
