"""The ties between scores follow the library, whatever happens to it."""

import random
from concurrent.futures import ThreadPoolExecutor

import pytest

from graphstore.borrowing import index, ties
from graphstore.borrowing.index import waiting_scores
from graphstore.borrowing.relatives import network_of, relatives_of
from graphstore.scores.pieces import assign_piece
from graphstore.store import Carried
from scoregraph.model.catalog import Entry
from tests.music import score
from workers.jobs.tying import run_ties
from workers.library import ties as upkeep
from workers.library.sharing import shared_by_stored
from workers.runtime.lease import run_job

_NAMES = [f"{step}{octave}" for octave in (4, 5) for step in "CDEFGAB"]


def tune(seed, length=20):
    """Leaps that no other seed has."""
    rng, places = random.Random(seed), [7]
    while len(places) <= length:
        near = [x for x in range(len(_NAMES)) if 2 <= abs(x - places[-1]) <= 5]
        places.append(rng.choice([x for x in near if x not in places[-2:]]))
    return " ".join(_NAMES[place] for place in places[1:])


def voices(title, *tunes):
    """Some tunes, each after two measures that are its own, and over a bass of its own."""
    top = " ".join(f"{tune(title + borrowed, 8)} {borrowed}" for borrowed in tunes)
    return top, tune(f"{title} bass", len(top.split())).replace("4", "2").replace("5", "3")


def setting(title, *tunes):
    return score(*voices(title, *tunes), title=title)


MODEL = setting("model", tune(1), tune(2), tune(7), tune(3))
MASS = setting("mass", tune(1), tune(2), tune(7))
MOTET = setting("motet", tune(3))
STRANGER = setting("stranger", tune(19))


def keep_up(context, *scores):
    for piece in scores:
        context.store.add(piece)
    list(upkeep.upkeep_steps(context))
    assert waiting_scores(context.database) == 0


def tied(context):
    """The pairs of titles. Each tie has just its own passages."""
    found = context.database.read(
        """MATCH (a)-[t:SHARES_MATERIAL]->(b) RETURN a.title AS a, b.title AS b, t.pairs AS pairs,
        COUNT { (a)<-[:LIES_IN]-()-[:LIES_IN]->(b) } AS own, COUNT { (:PassagePair) } AS all"""
    )
    assert all(x["pairs"] == x["own"] and x["all"] == sum(y["own"] for y in found) for x in found)
    return sorted(" ".join(sorted((x["a"], x["b"]))) for x in found)


def test_scores_that_share_a_tune_are_tied_where_they_have_it(context):
    keep_up(context, MODEL, MASS, MOTET, STRANGER)
    assert tied(context) == ["mass model", "model motet"]

    found = relatives_of(context.database, MODEL.id)
    assert [x.title for x in found.relatives] == ["mass", "motet"]
    assert (found.coming, found.waiting, found.total) == (False, 0, 2)
    here, there = found.relatives[1].strongest.first, found.relatives[1].strongest.second
    assert (here.score_id, there.score_id) == (MODEL.id, MOTET.id)
    assert here.onset - there.onset == 84 and int(here.measure) - int(there.measure) == 21

    for first, second in ((MODEL, MOTET), (MOTET, MODEL)):
        asked = shared_by_stored(context.database, first, second)
        stored = {x.id: x for x in relatives_of(context.database, first.id).relatives}[second.id]
        assert asked.tied and (asked.weight, asked.pairs[0]) == (stored.weight, stored.strongest)
    assert not shared_by_stored(context.database, MASS, STRANGER).tied

    network = network_of(context.database, limit=1)
    assert {x.title for x in network.scores} == {"mass", "model"}
    assert (network.total_ties, network.total_scores, network.untied_scores) == (2, 4, 1)
    assert network_of(context.database, text="mo").total_ties == 1


@pytest.fixture
def one_tie_each(monkeypatch):
    monkeypatch.setattr(ties, "KEPT_TIES", 1)


PARODY = setting("parody", tune(3), tune(5), tune(6), tune(8))
CHANSON = setting("chanson", tune(5), tune(6), tune(8))
FAMILY = (MODEL, PARODY, MASS, CHANSON)


@pytest.mark.usefixtures("one_tie_each")
def test_a_weak_tie_gives_way_and_comes_back_when_the_stronger_relative_is_deleted(context):
    keep_up(context, MODEL, PARODY)
    keep_up(context, MASS)
    assert tied(context) == ["mass model", "model parody"]
    keep_up(context, CHANSON)
    assert tied(context) == ["chanson parody", "mass model"]

    context.store.delete(MASS.id)
    assert relatives_of(context.database, MODEL.id).coming
    keep_up(context)
    assert tied(context) == ["chanson parody", "model parody"]


@pytest.mark.usefixtures("one_tie_each")
def test_two_workers_at_once_find_the_same_ties_as_uploads_one_by_one(context, monkeypatch):
    monkeypatch.setattr(upkeep, "_STEP_SCORES", 1)
    for piece in reversed(FAMILY):
        context.store.add(piece)
    with ThreadPoolExecutor() as pool:
        list(pool.map(keep_up, [context] * 2))
    assert tied(context) == ["chanson parody", "mass model"]


def test_a_score_meets_only_its_candidates_and_encodings_take_one_place(context, monkeypatch):
    def join(*scores):
        query = "MATCH (s:Score) WHERE s.id IN $ids SET s.piece = $ids[0]"
        context.database.write(query, ids=[x.id for x in scores])

    monkeypatch.setattr(index, "CANDIDATES", 2)
    copies = [setting(f"mass{n}", tune(1), tune(2), tune(7)) for n in range(4)]
    for piece in (*copies, MOTET, setting("echo", tune(3, 12))):
        context.store.add(piece)
    join(*copies)
    keep_up(context)
    keep_up(context, MODEL)
    assert len(index.compared_with(context.database, MODEL.id)) == 2
    found = relatives_of(context.database, MODEL.id).relatives
    assert [x.title[:4] for x in found] == ["mass", "mote"]


def test_encodings_of_one_piece_are_tied_only_while_their_numbers_tell_them_apart(context):
    def number(piece, catalogue):
        def transaction(tx):
            tx.run("MATCH (s:Score {id: $id}) SET s.catalogue = $no", id=piece.id, no=catalogue)
            assign_piece(tx, piece.id)

        context.database.writing(transaction)
        keep_up(context)

    first = score(tune(1, 48), title="first")
    second = score(f"{tune(1, 48)} C4:4", title="second")
    keep_up(context, first, second)
    assert tied(context) == []
    assert [x.id for x in relatives_of(context.database, first.id).same_piece] == [second.id]
    number(first, "BWV 1")
    number(second, "BWV 2")
    assert tied(context) == ["first second"]
    number(second, "BWV 1")
    assert tied(context) == []


def test_only_the_current_edition_has_ties(context):
    edition = setting("edition", tune(1))
    keep_up(context, MODEL, MASS, edition)
    context.store.supersede(MASS.id, edition.id, lambda *_: Carried())
    keep_up(context)
    assert tied(context) == ["edition model"]
    context.store.delete(edition.id)
    keep_up(context)
    assert tied(context) == ["mass model"]


def test_other_code_finds_all_anew_and_a_score_on_which_it_fails_holds_up_no_other(
    context, monkeypatch
):
    def failing_on_the_motet(piece):
        return material_of(piece) if piece.title != "motet" else 1 / 0

    keep_up(context, MODEL, MASS, MOTET)
    material_of = upkeep.material_of
    monkeypatch.setattr(index, "code_hash", lambda _: "other")
    monkeypatch.setattr(upkeep, "material_of", failing_on_the_motet)
    assert waiting_scores(context.database) == 3
    keep_up(context)
    assert tied(context) == ["mass model"]
    assert "ZeroDivisionError" in relatives_of(context.database, MOTET.id).error


def test_the_job_lets_uploads_go_first_and_goes_on_where_it_has_stopped(context):
    def turn():
        run_job(context, upkeep.JOB_ID, run_ties)
        return waiting_scores(context.database)

    for piece in (MODEL, MASS):
        context.store.add(piece, entry=Entry(corpus="masses"))
    upkeep.advance_ties(context)
    upload = context.jobs.create("ingest", {})
    assert turn() == 2
    upkeep.advance_ties(context)
    assert context.jobs.get(upkeep.JOB_ID).state == "done"
    context.jobs.cancel(upload.id)
    upkeep.advance_ties(context)
    assert turn() == 0
    assert tied(context) == ["mass model"]
