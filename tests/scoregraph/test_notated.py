"""The layers of what a file states."""

from scoregraph.model.notated import notated_layers
from tests.music import midi, parse, played, score


def test_a_voice_leads_through_its_grace_notes_and_chords():
    piece = parse(b"X:1\nM:4/4\nL:1/4\nK:G\n{AB}c2 [DF]2|]\n", "tune.abc").score
    layers, names = {layer.task: layer for layer in notated_layers(piece)}, piece.notes.names()
    links = [(names[link.first], names[link.second]) for link in layers["voices"].items]
    assert links == [("A4", "B4"), ("B4", "C5"), ("C5", "D4"), ("C5", "F#4")]
    assert [[names[note] for note in x.notes] for x in layers["chords"].items] == [["D4", "F#4"]]
    assert {(x.source, x.model, x.author) for x in layers.values()} == {("notation", None, None)}


def test_midi_and_rests_state_nothing():
    assert notated_layers(parse(midi(played((0, 480, 60))), "a.mid").score) == []
    assert not any(layer.items for layer in notated_layers(score("r:4")))
