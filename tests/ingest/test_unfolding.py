"""A score and its layers, written out as they are played."""

import io
import json
from dataclasses import replace

import mido
import pytest

from ingest import SourceFile, read_annotations
from ingest.export.exporting import write_score
from ingest.export.formats import format_for
from ingest.unfolding import notes as unfolded_notes
from ingest.unfolding.listening import playing_of
from ingest.unfolding.unfolding import unfold
from scoregraph.errors import InputError
from scoregraph.model.analysis import Analysis, Harmony, Link, Occurrence, Segment
from scoregraph.model.marks import Mark
from tests import music

Q = 48
ENDINGS = {1: {"ending": "1", "repeat_end": True}, 2: {"ending": "2"}}
DA_CAPO = {0: {"jumps": ("fine",)}, 1: {"jumps": ("da capo",), "fifths": 1}}


def piece(voice, signs, *marks):
    """In 2/4. `signs` are by the measures' positions."""
    plain = music.score(voice, time="2/4")
    measures = (replace(x, **signs.get(position, {})) for position, x in enumerate(plain.measures))
    return replace(plain, measures=tuple(measures), marks=marks)


def tempo(quarter, text, rate=None):
    return Mark("tempo", quarter * Q, 0, 0, 1, 1, text, quarters_per_minute=rate)


def syllable(note, text, verse):
    return Mark("lyric", 2 * note * Q, 0, 0, 1, 1, text, note, verse)


def spans(layer):
    return [(x.onset_ticks / Q, x.duration_ticks / Q) for x in layer.items]


def exported(score, name, layers=(), **options):
    return write_score(format_for(name, **options), score, layers)


def test_each_note_is_there_for_each_pass_and_knows_its_written_one():
    played, _ = unfold(piece("C4:2 D4:2 E4:2", ENDINGS))
    assert music.heard(played) == [("C4", 0, 2), ("D4", 2, 2), ("C4", 4, 2), ("E4", 6, 2)]
    assert played.written.notes.tolist() == played.written.measures.tolist() == [0, 1, 0, 2]
    assert played.written.note_passes.tolist() == [1, 1, 2, 1]
    assert [x.number for x in played.measures] == ["1", "2", "1", "3"]
    assert played.order.positions == (0, 1, 2, 3)


def test_a_performer_may_leave_a_repeat_out():
    played, _ = unfold(piece("C4:2 D4:2 E4:2", ENDINGS), positions=[0, 2])
    assert played.notes.names() == ["C4", "E4"]


def test_a_tie_into_the_first_ending_leads_into_the_second_if_that_has_the_note():
    tied, _ = unfold(piece("C4 G4:2 D4 G4 E4", ENDINGS))
    assert music.heard(tied)[3:] == [("C4", 4, 1), ("G4", 5, 2), ("E4", 7, 1)]
    cut, _ = unfold(piece("C4 G4:2 D4 A4 E4", ENDINGS))
    assert music.heard(cut)[4:6] == [("G4", 5, 1), ("A4", 6, 1)]
    struck, _ = unfold(piece("C4 G4 G4 D4 G4 E4", ENDINGS))
    assert music.heard(struck)[5:7] == [("G4", 5, 1), ("G4", 6, 1)]


def test_a_repeat_that_starts_with_the_end_of_a_tie_strikes_the_note():
    played, _ = unfold(piece("C4 G4:2 D4", {1: {"repeat_start": True, "repeat_end": True}}))
    assert music.heard(played)[3:] == [("G4", 4, 1), ("D4", 5, 1)]


def test_a_chord_that_reaches_over_a_repeat_sign_is_cut_there():
    score = piece("C4:2 G4:2 B4:2", {1: {"repeat_end": True}})
    _, (layer,) = unfold(
        score, [music.harmonies(score, (2, "C", "major triad"), (4, "G", "major triad"))]
    )
    assert spans(layer) == [(0, 2), (2, 2), (4, 2), (6, 4)]


def test_a_cadence_arrives_on_the_notes_of_its_pass():
    score = piece("G4:2 C5:2", {1: {"repeat_end": True}})
    _, (layer,) = unfold(score, [music.cadences(score, (2, "PAC"))])
    assert [(x.onset_ticks / Q, x.notes) for x in layer.items] == [(2, (1,)), (6, (3,))]


def test_nothing_leads_from_the_first_ending_into_the_second():
    lines = Analysis("lines", "model", (Link(0, 1), Link(1, 2)))
    across = Analysis("motifs", "model", (Occurrence("a", 2 * Q, 4 * Q, (1, 2)),))
    _, layers = unfold(piece("C4:2 D4:2 E4:2", ENDINGS), [lines, across])
    assert [layer.items for layer in layers] == [(Link(0, 1),), ()]


def test_a_phrase_comes_twice_and_a_section_holds_its_inner_repeat():
    phrase, section = Segment(0, 6 * Q, "phrase", "", 4 * Q), Segment(0, 10 * Q, "section", "A")
    form = Analysis("form", "annotation", (phrase, section))
    _, (layer,) = unfold(piece("C4:2 D4:2 E4:2 F4:2 G4:2", ENDINGS), [form])
    assert spans(layer) == [(0, 4), (0, 12), (4, 4)]
    assert [x.arrival_ticks for x in layer.items] == [None, None, 6 * Q]


def test_a_section_that_is_repeated_as_a_whole_comes_twice():
    form = Analysis("form", "annotation", (Segment(0, 6 * Q, "section", "A"),))
    _, (layer,) = unfold(piece("C4:2 D4:2 E4:2 F4:2", ENDINGS), [form])
    assert spans(layer) == [(0, 4), (4, 4)]


def test_an_analysis_of_a_part_covers_it_on_each_pass():
    score = piece("C4:2 G4:2 C4:2", {1: {"repeat_end": True}})
    _, (layer,) = unfold(
        score, [music.harmonies(score, (2, "C", "major triad"), until_ticks=2 * Q - 1)]
    )
    assert (layer.gaps, layer.until_ticks) == (((2 * Q, 4 * Q),), 6 * Q - 1)


def test_a_jump_back_restates_tempo_dynamics_and_key_signature():
    signs = {1: {"jumps": ("segno", "fine")}, 2: {"jumps": ("dal segno",), "fifths": 1}}
    piano, forte = (Mark("dynamic", at * Q, 0, 0, 1, 1, text) for at, text in ((0, "p"), (4, "f")))
    marks = (tempo(0, "Allegro", 120), piano, tempo(4, "Adagio", 50), forte)
    played, _ = unfold(piece("C4:2 D4:2 E4:2", signs, *marks))
    restated = [(x.text, x.quarters_per_minute) for x in played.marks if x.onset_ticks == 6 * Q]
    assert restated == [("Allegro", 120), ("p", None)]
    assert [x.fifths for x in played.measures] == [0, 0, 1, 0]


def test_each_pass_gets_its_verse_but_a_strophic_song_keeps_them_all():
    repeat, verses = {0: {"repeat_end": True}}, (syllable(0, "one", 1), syllable(0, "two", 2))
    played, _ = unfold(piece("C4:2 D4:2", repeat, *verses, syllable(1, "end", 1)))
    assert [(x.text, x.note) for x in played.marks] == [("one", 0), ("two", 1), ("end", 2)]
    song, _ = unfold(piece("C4:2 D4:2", repeat, *verses, syllable(1, "a", 1), syllable(1, "b", 2)))
    assert [x.text for x in song.marks] == ["one", "two", "one", "two", "a", "b"]


def test_unfolding_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(unfolded_notes, "MAX_NOTES", 3)
    with pytest.raises(InputError, match="unfolded, the score has more than 3 notes"):
        unfold(piece("C4:2 D4:2 E4:2", ENDINGS))


def test_midi_has_the_tempos_and_says_that_it_is_not_played_out():
    score = piece("C4:2 D4:2", DA_CAPO, tempo(0, "", 120), tempo(2, "Trio", 60))
    written, played = exported(score, "mid"), exported(score, "mid", unfold=True)
    files = [mido.MidiFile(file=io.BytesIO(x.data)) for x in (written, played)]
    assert [file.length for file in files] == [3, 4]
    assert [x.text for x in files[0] if x.type == "cue_marker"] == ["Fine", "D.C. al Fine"]
    assert "--unfold" in written.warnings[0] and not played.warnings


def test_unfolded_json_and_tables_lead_back_to_the_written_notes():
    score = piece("C4:2 D4:2", DA_CAPO)
    document = json.loads(exported(score, "json", unfold=True).data)
    assert document["unfolded_from"] == score.id
    assert [(x["written"], x["pass"]) for x in document["notes"]][1:] == [("n1", 1), ("n0", 2)]
    assert b",written,pass," in exported(score, "csv", unfold=True).data


@pytest.mark.parametrize("name", ["rntxt", "tsv", "dez", "csv"])
def test_a_format_without_signs_tells_the_order_and_the_tempo_in_words(name):
    score = piece("C4:2 G4:2", DA_CAPO, tempo(0, "Allegro"))
    text = exported(score, name, [music.harmonies(score, (4, "C", "major triad"))]).data.decode()
    assert "Order of playing: measures 1-2, 1" in text and "Tempo: Allegro in measure 1" in text


@pytest.mark.parametrize("name", ["rntxt", "tsv", "dez", "musicxml"])
def test_an_unfolded_export_belongs_to_the_unfolded_score_only(name):
    score = piece("C4:2 G4:2 F4:2", ENDINGS)
    layers = [
        music.harmonies(
            score, (2, "C", "major triad"), (2, "G", "major triad"), (2, "F", "major triad")
        )
    ]
    file = SourceFile(f"played.{name}", exported(score, name, layers, unfold=True).data)
    with pytest.raises(InputError, match="this is an unfolded export"):
        read_annotations(file, score)
    own = music.parse(exported(score, "musicxml", unfold=True).data).score
    found = read_annotations(file, own)
    assert [x.numeral for x in found.layers[0].of(Harmony)] == ["I", "V", "I", "IV"]
    assert not found.edits


def test_a_file_that_is_not_rebuilt_cannot_be_unfolded():
    with pytest.raises(InputError, match="Ask for musicxml"):
        format_for("mscz", unfold=True)


def passages(found):
    return [(x.onset, x.duration, x.quarters_per_minute, x.returns) for x in found]


def test_without_repeats_a_player_takes_the_last_ending_and_still_the_da_capo():
    signs = ENDINGS | {2: {"ending": "2", "jumps": ("fine",)}, 3: {"jumps": ("da capo",)}}
    playing = playing_of(piece("C4 G4:2 D4 G4 E4 F4:2", signs, tempo(0, "", 90), tempo(7, "", 60)))
    after_the_repeat = [(0, 2, 90, 0), (4, 3, 90, 0), (7, 1, 60, 0), (0, 2, 90, 1), (4, 2, 90, 1)]
    assert passages(playing.with_repeats) == [(0, 4, 90, 0), *after_the_repeat]
    assert passages(playing.without_repeats) == after_the_repeat
    assert playing.ties == [("n1", "n3")]


def test_a_tempo_of_the_first_ending_does_not_reach_the_second():
    playing = playing_of(piece("C4:2 D4:2 E4:2", ENDINGS, tempo(0, "", 90), tempo(2, "", 40)))
    assert [x.quarters_per_minute for x in playing.with_repeats] == [90, 40, 90, 90]
