"""Figures, chord symbols, keys and modal cadences in the graph."""

from dataclasses import asdict, replace

import pytest
import safetensors.torch

from graphstore import ogm
from graphstore.analyses.headers import layer_id
from graphstore.migrations.model_choices import choose_flagged_models
from graphstore.migrations.piece_labels import rename_piece_labels
from learners.analyze import analyze
from learners.cards import shipped_models
from scoregraph.errors import ConflictError, InputError, NotFoundError
from scoregraph.model.analysis import (
    Analysis,
    Figures,
    KeySpan,
    ModalCadence,
    PieceLabel,
    preferred,
)
from scoregraph.model.record import layer_from_record
from scoregraph.model.score import Part
from scoregraph.model.stated import chord_symbol
from scoregraph.model.wording import wording
from scoregraph.theory.pitch import Key
from tests.music import harmonies, score
from tests.platforms import wipe
from workers.labels.analyses import list_analyses, remove_analysis
from workers.labels.citing import CitedLink, CitedPassage, cite, follow
from workers.labels.corrections import Change, correct, undo
from workers.library.backups.backup import write_backup
from workers.library.backups.restoring import restore_backup
from workers.models.registry import active_models

PIECE = replace(
    score("D5:3 C#5 D5:4", "F4:2 E4:2 D4:4"), parts=(Part("P1", "Cantus"), Part("P2", "Tenor"))
)
"""A clausula vera on D, with its 7-6."""
Q = PIECE.ticks_per_quarter
FIGURES = (
    Figures(0, 2 * Q, ("6", "3"), (0,), ("3",)),
    Figures(2 * Q, Q, ("7",), (2,)),
    Figures(3 * Q, Q, ("#6",), (2,)),
)
SYMBOLS = tuple(
    chord_symbol(PIECE, text, 2 * Q * index, 2 * Q)
    for index, text in enumerate(["N.C.", "A/E", "Dm", "N.C."])
)
CADENCE = ModalCadence(
    4 * Q, "clausula vera", None, (5, 4), 0.75, goal=2, roles=("cantizans", "tenorizans")
)
LAYERS = (
    Analysis("figures", "annotation", FIGURES, file="a.krn"),
    Analysis("symbols", "annotation", SYMBOLS),
    Analysis("keys", "model", (KeySpan(0, 8 * Q, Key.parse("d"), 0.5),), "v1"),
    Analysis("cadence", "model", (CADENCE,), "v1"),
)


def test_they_are_nodes_at_their_notes_until_the_score_goes(context):
    store = context.store

    def found(query):
        return [tuple(row.values()) for row in store.database.read(query)]

    store.add(PIECE, LAYERS)
    assert store.load_with_layers(PIECE.id)[1] == LAYERS
    assert found("""
        MATCH (n)<-[:STANDS_ON]-(a:Figures {text: '7', preferred: true})-[:NEXT]->(b)-[:AT]->(beat)
        RETURN n.name, b.figures, a.source, beat.onset
    """) == [("E4", ["#6"], "annotation", 3.0)]
    assert found("""
        MATCH (c:ChordSymbol)-[:SPANS {chord_tone: false}]->(n)
        RETURN c.root, c.bass, n.name ORDER BY n.onset
    """) == [("A", "E", "D5")]
    assert found("MATCH (k:KeySpan)-[:SPANS]->(n) RETURN k.key, count(n)") == [("d", 6)]
    assert found("""
        MATCH (c:Cadence)-[r:ARRIVES_ON]->(n), (p:Part {score_id: n.score_id, id: n.part})
        RETURN c.goal, r.role, p.name ORDER BY p.name
    """) == [("D", "cantizans", "Cantus"), ("D", "tenorizans", "Tenor")]
    first = ogm.Figures.match(ogm.repository(context.settings)).where(text="7").first()
    assert [note.name for stack in first.following for note in stack.notes] == ["E4"]
    store.delete(PIECE.id)
    assert found("MATCH (x:Figures|ChordSymbol|KeySpan|Cadence) RETURN x") == []


@pytest.fixture
def change(context):
    context.store.add(PIECE, LAYERS)
    return lambda **fields: correct(context, PIECE.id, Change(**fields), "Ada")


def counting(context, task):
    (layer,) = preferred(context.store.load_with_layers(PIECE.id, tasks=[task])[1])
    return [(wording(item), layer.source_of(item)) for item in layer.items]


def test_corrections_join_the_chain_are_cited_and_come_back_from_a_backup(
    context, change, tmp_path
):
    cited = cite(context.store, PIECE.id, CitedPassage(), "http://localhost/")
    made = change(task="figures", onset=2, figures="7 3", seen=[{"figures": ["7"]}])
    with pytest.raises(ConflictError, match=r"You saw 7, and now there is 7/3 \(by Ada\)"):
        change(task="figures", onset=2, figures="5", seen=[{"figures": ["7"]}])
    change(task="symbols", onset=6, remove=True)
    change(task="keys", onset=4, key="D")
    assert not change(task="cadence", onset=4, type="Evaded", guide=True).edit.guide
    chain = """
    MATCH path = (:Figures {onset: 0, preferred: true})-[:NEXT*2]->()
    RETURN [x IN nodes(path) | x.text + ' ' + x.source] AS texts
    """
    texts = ["6/3 annotation", "7/3 correction", "#6 annotation"]
    assert context.database.read(chain) == [{"texts": texts}]
    assert [text for text, _ in counting(context, "symbols")] == ["N.C.", "A/E", "Dm"]
    assert counting(context, "keys") == [("d", "model"), ("D", "correction")]
    assert counting(context, "cadence") == [("evaded on D", "correction")]
    now = cite(context.store, PIECE.id, CitedPassage(), "http://localhost/")
    assert "Figures as written in a.krn, corrected by Ada" in now.analyses
    assert (
        follow(
            context.store,
            PIECE.id,
            CitedLink(cited=cited.fingerprint, by=cited.url.split("by=")[1][:8]),
        ).as_of
        == 1
    )

    before = context.store.load_with_layers(PIECE.id)[1]
    write_backup(context, tmp_path / "all.zip", lambda *_: None)
    wipe(context.database)
    restore_backup(context, tmp_path / "all.zip", lambda *_: None)
    assert set(context.store.load_with_layers(PIECE.id)[1]) == set(before)
    assert set(context.store.load_with_layers(PIECE.id, as_of=1)[1]) == set(LAYERS)
    undo(context, PIECE.id, made.id)
    assert counting(context, "figures")[1] == ("7", "annotation")


def test_a_numeral_in_unanalysed_music_takes_its_key_and_only_its_measure(context, change):
    (typed,) = change(task="harmony", onset=2, numeral="viio6").edit.items
    assert (wording(typed), typed.offset_ticks) == ("d: viio6", 4 * Q)
    with pytest.raises(InputError, match="takes `text`, and no `numeral`"):
        change(task="symbols", onset=0, numeral="V")


def test_a_files_figures_do_not_go_with_its_numerals(context):
    numerals = replace(harmonies(PIECE, (8, "D", "minor triad")), author="Ana", file="a.krn")
    context.store.add(PIECE, [numerals, replace(LAYERS[0], author="Ana")])
    names = [x.name for x in list_analyses(context, PIECE.id)]
    assert names == ["annotated by Ana", "figures in a.krn"]
    remove_analysis(context, PIECE.id, "a.krn")
    with pytest.raises(NotFoundError, match=r"The score has: figures in a\.krn"):
        remove_analysis(context, PIECE.id, "Ana")
    remove_analysis(context, PIECE.id, "figures")
    assert context.database.read("MATCH (x:Figures) RETURN x") == []


def test_a_released_piece_label_gives_up_the_name_of_a_new_task(store):
    label = Analysis("figures", "annotation", (PieceLabel("many"),))
    figures = replace(LAYERS[0], file=None)
    store.add(PIECE, [replace(label, task="other")])
    store.database.write(
        "MATCH (a:Analysis) SET a.task = 'figures', a.id = $id", id=layer_id(PIECE.id, label)
    )
    rename_piece_labels(store.database)
    store.put(PIECE, [figures])
    renamed = replace(label, task="figures label")
    assert store.load_with_layers(PIECE.id)[1] == (renamed, figures)
    assert layer_from_record(asdict(label)) == renamed


def test_the_model_of_such_a_label_goes_on_working_under_the_new_name(context):
    shipped = shipped_models()["difficulty"]
    tensors = safetensors.torch.load_file(shipped.weights)
    weights = safetensors.torch.save(
        {name.replace("label difficulty", "label keys"): x for name, x in tensors.items()}
    )
    card = shipped.card.model_copy(update={"sha256": context.artifacts.put(weights)})
    text = card.model_dump_json().replace('"difficulty"', '"keys"')
    query = "CREATE (:Model {task: 'keys', version: $version, card: $card, active: true})"
    context.database.write(query, version=card.version, card=text)
    rename_piece_labels(context.database)
    choose_flagged_models(context.database)
    (layer,) = analyze(PIECE, {"keys label": active_models(context)["keys label"]})
    assert layer.items == analyze(PIECE, {"difficulty": shipped})[0].items
