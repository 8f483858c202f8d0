"""Up to format 5 a corrected layer was a copy, and a file's name stood for its author."""

from dataclasses import replace

from graphstore.analyses.corrections import read_corrections
from graphstore.analyses.former import add_former
from graphstore.analyses.headers import (
    Header,
    create_headers,
    flag_chosen,
    read_headers,
    revise_header,
)
from graphstore.analyses.lifecycle import delete_layer, read_layer, write_labels
from graphstore.analyses.patterns import unlink_harmonies
from graphstore.analyses.revision import Revision
from graphstore.database import Transaction, rows
from graphstore.migrations.annotations import author_and_file, mended_annotations
from graphstore.scores.editions import editions_of
from graphstore.scores.originals import read_original
from graphstore.scores.provenance import credit_of
from graphstore.scores.reading import read_score
from scoregraph.combining import combined
from scoregraph.model.analysis import Analysis
from scoregraph.model.corrections import signed
from scoregraph.model.former import KEPT_TASKS, Former, FormerLayer
from scoregraph.model.score import Score

_ANNOTATED_OR_CORRECTED = """
MATCH (s:Score {id: $score})
RETURN EXISTS { (s)<-[:OF]-(a) WHERE a.source <> 'model' } AS found
"""
_RENAME_AUTHOR = "MATCH (:Score {id: $score})<-[:CORRECTS]-(c {id: $id}) SET c.author = $author"
_SIGN_LABELS = """
MATCH (s:Score {id: $score}) SET s.revision = randomUUID()
WITH s MATCH (s)<-[:OF]-(a:Analysis)-[:HAS_ITEM]->(x) WHERE a.source IN ['annotation', 'model']
SET x.author = a.author, x.model = a.model
"""


def give_labels_their_sources(tx: Transaction, score_id: str) -> None:
    """What counted before goes on counting, if it fits."""
    is_touched = rows(tx, _ANNOTATED_OR_CORRECTED, score=score_id)[0]["found"]
    if not is_touched or (score := read_score(tx, score_id)) is None:
        rows(tx, _SIGN_LABELS, score=score_id)
        return
    stored = read_headers(tx, score_id)
    renewed = {header.layer.task for header in stored if header.layer.is_combined}
    if renewed:
        unlink_harmonies(tx, score_id)
    for header in stored:
        if header.layer.is_combined:
            delete_layer(tx, score_id, header)
    plain = [x for x in stored if x.layer.task in KEPT_TASKS and not x.layer.is_combined]
    before = [read_layer(tx, score_id, header, stored) for header in plain]
    mended = _upgrade_annotations(tx, score, stored)
    if tasks := [task for task in KEPT_TASKS if task in mended]:
        _keep_former(tx, score, tasks, before)
    renewed |= mended
    rows(tx, _SIGN_LABELS, score=score_id)
    for correction in read_corrections(tx, score_id):
        if (author := author_and_file(score, correction.author)[0]) != correction.author:
            rows(tx, _RENAME_AUTHOR, score=score_id, id=correction.id, author=author or "local")
    revision = Revision(tx, score)
    for task in renewed:
        revision.renew(task)
    revision.finish(current=not editions_of(tx, score_id).replaced_by, keep_former=False)


def _keep_former(tx: Transaction, score: Score, tasks: list[str], before: list[Analysis]) -> None:
    """The labels as they may have been cited, before their annotations were mended."""
    edits = [signed(found.edit, found.author) for found in read_corrections(tx, score.id)]
    guide = next((x.model for x in before if x.task == "harmony" and x.model), None)
    layers = [layer for layer in before if layer.task in tasks]
    mixed = (combined(score, task, before, edits, guide) for task in tasks)
    former = (FormerLayer(layer, None) for layer in (*layers, *mixed) if layer)
    add_former(tx, score.id, Former(tuple(tasks), tuple(former)))


def _upgrade_annotations(tx: Transaction, score: Score, stored: list[Header]) -> set[str]:
    """Returns the tasks in which other labels count now."""
    annotations = [header for header in stored if header.layer.source == "annotation"]
    layers = [read_layer(tx, score.id, header, stored) for header in annotations]
    upgraded = mended_annotations(
        score, layers, read_original(tx, score.id), credit_of(tx, score.id)
    )
    changed, last = set(), {}
    for header, old, new in zip(annotations, layers, upgraded, strict=True):
        mended = replace(header, layer=new, digest=new.digest)
        if new.items != old.items:
            unlink_harmonies(tx, score.id)
            delete_layer(tx, score.id, header)
            create_headers(tx, score.id, [mended])
            write_labels(tx, score, header.id, new)
        elif new != old:
            revise_header(tx, mended)
        if new.fits != old.fits or new.digest != old.digest:
            changed.add(new.task)
        if new.fits:
            last[new.task] = header
    held = {header.layer.task for header in stored if header.layer.chosen}
    for task in last.keys() - held:
        flag_chosen(tx, score.id, last[task])
    return changed
