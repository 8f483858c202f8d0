from graphstore import ogm
from scoregraph.model.catalog import Entry
from tests.music import exercise


def test_py2neo_walks_from_a_composer_to_the_notes_of_a_cadence(context):
    piece, *layers = exercise()
    context.store.add(piece, layers, entry=Entry(composer="Amy Beach"))
    graph = ogm.repository(context.settings)
    (score,) = ogm.Composer.match(graph, "Amy Beach").first().scores
    assert sorted(measure.number for measure in score.measures) == ["1", "2", "3", "4"]
    cadence = ogm.Cadence.match(graph).where(score_id=score.id, preferred=True).first()
    assert (cadence.type, sorted(note.name for note in cadence.notes)) == (
        "PAC",
        ["C3", "C5", "E4"],
    )
    assert [harmony.numeral for harmony in cadence.harmonies] == ["I"]
