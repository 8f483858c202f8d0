"""Who is who among the stored composers, and which works are one."""

import random

import pytest

from graphstore.migrations.catalogue import migrate_catalogue
from graphstore.scores.catalog import list_scores
from graphstore.scores.people import set_mention
from graphstore.scores.works import list_works
from scoregraph.catalogue.composers import composer_of
from tests.platforms import wipe
from tests.workers.test_catalogue import catalogue, composers, restored, stored
from workers.services.backup import write_backup
from workers.services.composers import (
    ComposerEdit,
    Merger,
    Split,
    edit_composer,
    list_composers,
    merge_composers,
    split_composer,
)
from workers.services.library import Amendment, amend

CHRISTIAN, CHRISTOPH = "Johann Christian Bach", "Johann Christoph Bach"
BARE_SCORES = "UNWIND $ids AS id CREATE (:Score {id: id, title: id})"


def lives(context):
    return {x.name: (x.born, x.died, x.wikidata) for x in list_composers(context.database)}


def mentioned(context, *names):
    """Scores that are only their composers' names, in this order. Their ids are the names too."""
    context.database.write(BARE_SCORES, ids=names)
    for name in names:
        context.database.writing(lambda tx, name=name: set_mention(tx, name, composer_of(name)))


def test_initials_that_fit_two_people_belong_to_neither_in_any_order(context):
    names = [CHRISTIAN, f"{CHRISTOPH} (1642-1703)", "J. C. Bach", "Bach, J. C.", "J. S. Bach"]
    names += ["J. C. Bach (1642-1703)", "Johann Sebastian Bach", "J. S. Bach?"]
    wanted = {CHRISTIAN: 1, CHRISTOPH: 2, "J. C. Bach": 2, "Johann Sebastian Bach": 2}
    for seed in range(6):
        wipe(context.database)
        mentioned(context, *random.Random(seed).sample(names, len(names)))
        assert composers(context) == wanted | {"J. S. Bach?": 1}, seed
        assert lives(context)[CHRISTIAN] == lives(context)["J. C. Bach"] == (None, None, None)


def test_only_her_word_keeps_initials_with_one_of_two_people(context):
    mentioned(context, CHRISTIAN, "J. C. Bach")
    edit_composer(context.database, ComposerEdit(composer=CHRISTIAN, wikidata="Q106641"))
    mentioned(context, CHRISTOPH)
    assert composers(context) == {CHRISTIAN: 1, CHRISTOPH: 1, "J. C. Bach": 1}
    assert lives(context)["J. C. Bach"] == (None, None, None)
    merge_composers(context.database, Merger(names=["J. C. Bach"], into=CHRISTIAN))
    mentioned(context, "Bach, J.C.", "Johann Caspar Bach")
    assert composers(context) == {CHRISTIAN: 3, CHRISTOPH: 1, "Johann Caspar Bach": 1}


@pytest.mark.parametrize("kept", ["Clara Schumann", "Robert Schumann"])
@pytest.mark.parametrize("leaving", ["Clara Schumann", "Robert Schumann"])
def test_a_merger_and_a_split_leave_each_person_their_own_facts(context, kept, leaving):
    mentioned(context, "Clara Schumann (1819-1896)", "Robert Schumann")
    edit_composer(context.database, ComposerEdit(composer="Clara Schumann", wikidata="Q132232"))
    edit_composer(context.database, ComposerEdit(composer="Robert Schumann", born=1810))
    before = lives(context)
    merge_composers(context.database, Merger(names=list(before), into=kept))
    split_composer(context.database, Split(composer=kept, spellings=[leaving]))
    assert lives(context) == before


def test_namesakes_that_were_merged_are_split_by_their_scores_even_after_a_backup(
    context, tmp_path
):
    stored(context, "c", COM="Johann Strauss", CDT="1804-1849")
    son = stored(context, "d", COM="Johann Strauss", CDT="1825-1899")
    before = lives(context)
    father, name = before
    merge_composers(context.database, Merger(names=[name], into=father))
    write_backup(context, tmp_path / "all.zip", lambda *_: None)
    restored(context, tmp_path / "all.zip")
    split_composer(context.database, Split(composer=father, ids=[son], to=name))
    assert lives(context) == before


def test_a_misattributed_score_takes_no_dates_along(context):
    mentioned(context, "Joseph Haydn (1732-1809)", "Haydn, Joseph")
    split = Split(composer="Joseph Haydn", ids=["Joseph Haydn (1732-1809)"], to="Roman Hoffstetter")
    split_composer(context.database, split)
    assert lives(context) == {"Joseph Haydn": (1732, 1809, None), "Roman Hoffstetter": (None,) * 3}


def test_a_doubt_about_one_score_changes_only_that_score(context):
    first, _ = (stored(context, note, COM="Joseph Haydn", CDT="1732-1809") for note in "cd")
    for doubtful in ("Joseph Haydn (attrib.)", "Joseph Haydn?", "Joseph Haydn (after)"):
        amend(context.store, [first], Amendment(composer=doubtful))
        stored(context, "c", COM="Joseph Haydn", CDT="1732-1809")
        assert composers(context) == {"Joseph Haydn": 1, doubtful: 1}
    for plainly in ("[Joseph Haydn]", "Joseph Haydn (Esterházy)", "Joseph Haydn"):
        amend(context.store, [first], Amendment(composer=plainly))
        assert composers(context) == {"Joseph Haydn": 2}
    assert lives(context) == {"Joseph Haydn": (1732, 1809, None)}


AS_IN_FORMAT_5 = """
MATCH (kept:Composer {name: $kept}), (work:Work {title: 'Sonata in E major'})
CALL (kept) {
  MATCH (s)-[by:BY]->() CREATE (s)-[:BY {written: by.written}]->(kept) DELETE by
}
CALL (work) { MATCH (s)-[old:MOVEMENT_OF]->() CREATE (s)-[:MOVEMENT_OF]->(work) DELETE old }
CALL (kept, work) { MATCH (x:Composer|Work) WHERE NOT x IN [kept, work] DETACH DELETE x }
"""


def test_works_in_different_keys_stay_apart_and_the_migration_parts_them(context):
    titles = ["Sonata in E major", "Sonata in E♭ major", "Sonata in E-flat major"]
    for note, title in zip("cde", titles, strict=True):
        stored(context, note, COM=CHRISTIAN, OTL=title, OMV="1")
    assert [work.scores for work in list_works(context.database)[1]] == [1, 2]
    before = catalogue(context)
    context.database.write(AS_IN_FORMAT_5, kept=CHRISTIAN)
    for _ in range(2):
        migrate_catalogue(context.database)
        assert catalogue(context) == before


def test_one_opus_may_hold_works_in_several_keys(context):
    titles = ["Trio op. 1", "Trio in E♭, op. 1", "Trio in c, op. 1", "Trio c-Moll op. 1"]
    for note, title in zip("cdef", titles, strict=True):
        stored(context, note, OTL=title, OMV="1")
    assert [work.scores for work in list_works(context.database)[1]] == [2, 2]


def test_the_migration_frees_initials_and_attributions(context):
    stored(context, "c", COM=CHRISTIAN, OTL="Sonata in E major", OMV="1")
    stored(context, "d", COM="J. C. Bach", CDT="1642-1703")
    stored(context, "e", COM=f"{CHRISTIAN} (attrib.)")
    context.database.write(AS_IN_FORMAT_5, kept=CHRISTIAN)
    rename = "MATCH (c:Composer) SET c.name = $name, c.born = 1642, c.died = 1703"
    context.database.write(rename, name=f"{CHRISTIAN} (attrib.)")
    migrate_catalogue(context.database)
    stored(context, "f", COM=CHRISTOPH, CDT="1642-1703")
    assert composers(context) == {CHRISTIAN: 1, f"{CHRISTIAN} (attrib.)": 1, CHRISTOPH: 2}
    assert lives(context)[CHRISTIAN] == (None, None, None)
    assert list_scores(context.database, composer=CHRISTIAN)[1][0].work_title
