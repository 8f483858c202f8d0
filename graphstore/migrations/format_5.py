"""From format 1 to 5. Those between were never released, and take the same step."""

import json
from functools import partial

from graphstore.database import Database, Row, Transaction, rows
from graphstore.migrations import ALL_SCORES, for_each
from graphstore.migrations.catalogue import LISTED
from graphstore.scores import composers, listings, people
from graphstore.scores.lyrics import write_words
from graphstore.scores.originals import Original, keep_companions
from graphstore.scores.reading import read_score
from scoregraph.catalogue.composers import composer_of, fullness
from scoregraph.catalogue.listing import listing_of
from scoregraph.catalogue.placeholders import stated
from scoregraph.model.harmonies import changes_in_label
from scoregraph.theory.chords import Chord
from scoregraph.theory.pitch import Key, parse_class

_COMPLETE_SCORE = """
MATCH (s:Score {id: $score_id}) SET s.music_id = coalesce(s.music_id, s.id)
WITH s WHERE (s)<-[:OF]-(:Analysis {source: 'model'}) SET s.analyze = true
"""
_INGESTS = """
MATCH (j:Job {kind: 'ingest'}) WHERE j.result IS NOT NULL
RETURN j.request AS request, j.result AS result ORDER BY j.created
"""
_GRID = """
MATCH (s:Score {id: $id}) WHERE s.original IS NOT NULL
SET s.grid = coalesce(s.grid, CASE WHEN s.spelled THEN null ELSE $grid END)
RETURN s.id AS id
"""
_WITHOUT_CHANGES = """
MATCH (s:Score {id: $score}) SET s.lock = true REMOVE s.lock
WITH s MATCH (s)<-[:OF]-(:Analysis {task: 'harmony'})-[:HAS_ITEM]->(h) WHERE h.changes IS NULL
RETURN elementId(h) AS id, h.label AS label, h.six_four AS six_four, h.key AS key,
  h.tonicized_key AS target, h.root AS root, h.quality AS quality, h.inversion AS inversion
"""
_SET_CHANGES = """
MATCH (s:Score {id: $score}) SET s.revision = randomUUID()
WITH s UNWIND $found AS found
MATCH (h:Harmony) WHERE elementId(h) = found[0] SET h.changes = found[1]
"""
_OLD_COMPOSERS = "MATCH (c:Composer) WHERE c.families IS NULL RETURN c.name AS name"
_WITHOUT_WORDS = """
MATCH (m:Mark {kind: 'lyric'}) WITH DISTINCT m.score_id AS id
WITH collect(id) AS sung, COLLECT { MATCH (w:Word) RETURN DISTINCT w.score_id } AS done
UNWIND [id IN sung WHERE NOT id IN done] AS score_id RETURN score_id
"""


def to_format_5(database: Database) -> None:
    """Safe to run twice. It changes no note, chord, id or title, and no year that is there."""
    for row in database.read(ALL_SCORES):
        database.write(_COMPLETE_SCORE, **row)
    for_each(database, _INGESTS, _recall_files)
    for_each(database, ALL_SCORES, recover_figures)
    names = [row["name"] for row in database.read(_OLD_COMPOSERS)]
    # Full names go first, so that initials which fit two people join neither.
    for name in sorted(names, key=lambda name: (fullness(name), name), reverse=True):
        database.writing(partial(_make_person, name=name))
    for_each(database, LISTED, _complete_listing, ids=None)
    for_each(database, _WITHOUT_WORDS, _add_words)


def _recall_files(tx: Transaction, request: str, result: str) -> None:
    """Format 1 named a score's companions and its grid only in the job that stored it."""
    asked = json.loads(request)
    original = Original(asked["file"], asked["name"], asked["companions"])
    for score_id in json.loads(result)["scores"]:
        if rows(tx, _GRID, id=score_id, grid=asked["entry"].get("grid")) and original.companions:
            keep_companions(tx, score_id, original)


def recover_figures(tx: Transaction, score_id: str) -> None:
    """Give a score's harmonies the `changes` that only their annotator's text has.

    Pedal points, pivot chords and alternatives are not in a stored `label`. They come with the
    next reading of the annotation's file.
    """
    if lacking := rows(tx, _WITHOUT_CHANGES, score=score_id):
        rows(tx, _SET_CHANGES, score=score_id, found=[[x["id"], _changes(x)] for x in lacking])


def _changes(row: Row) -> str:
    keys = Key.parse(row["key"]), Key.parse(row["target"])
    chord = Chord(*keys, parse_class(row["root"]), row["quality"], row["inversion"])
    return changes_in_label(row["label"], chord) or ("64" if row["six_four"] else "")


def _make_person(tx: Transaction, name: str) -> None:
    """Format 1 had a `Composer` for each spelling."""
    score_ids = list(composers.bylines_of(tx, name))
    composers.remove(tx, name)
    for score_id in score_ids if stated(name) else ():
        people.set_mention(tx, score_id, composer_of(name))
    composers.revise(tx, score_ids)


def _complete_listing(tx: Transaction, score: Row) -> None:
    listings.complete(tx, score["id"], listing_of(score["title"], "", score["metadata"]))
    composers.revise(tx, [score["id"]])


def _add_words(tx: Transaction, score_id: str) -> None:
    if score := read_score(tx, score_id):
        write_words(tx, score)
