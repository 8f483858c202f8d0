"""ABC 2.1."""

import pytest

from ingest import SourceFile, read_all
from tests.music import heard, parse


def tune(music, header="M:4/4\nL:1/4", key="C"):
    return parse(f"X:1\nT:Air\n{header}\nK:{key}\n{music}\n").score


def names(piece):
    return " ".join(piece.notes.names())


def lengths(piece):
    return [duration for _, _, duration in heard(piece)]


def marks(piece, kind):
    return [(piece.quarters(m.onset_ticks), m.text) for m in piece.marks if m.kind == kind]


@pytest.mark.parametrize(
    ("key", "scale", "fifths"),
    [
        ("Bb", "C4 Eb4 F4 Bb4", -2),
        ("F#m", "C#4 E4 F#4 B4", 3),
        ("A Mixolydian", "C#4 E4 F#4 B4", 2),
        ("GDor", "C4 E4 F4 Bb4", -1),
        ("D =c", "C4 E4 F#4 B4", 1),
        ("D Phr ^f", "C4 Eb4 F#4 Bb4", 0),
        ("D exp _b _e", "C4 Eb4 F4 Bb4", -2),
        ("Hp", "C#4 E4 F#4 B4", 2),
        ("none", "C4 E4 F4 B4", 0),
        ("F bass", "C4 E4 F4 Bb4", -1),
        ("C middle=d clef=bass", "C4 E4 F4 B4", 0),
        ("C treble-8", "C3 E3 F3 B3", 0),
        ("C clef=bass+8 octave=-2", "C3 E3 F3 B3", 0),
        ("D transpose=-2", "B3 D4 E4 A4", 0),
    ],
)
def test_a_key_field_gives_the_sounding_pitches(key, scale, fifths):
    piece = tune("CEFB|", key=key)
    assert (names(piece), piece.measures[0].fifths) == (scale, fifths)


def test_lengths_broken_rhythms_and_tuplets():
    assert lengths(tune("A3/2 B/ c// d/4 e3/|A>B c<<d|")) == [
        1.5, 0.5, 0.25, 0.25, 1.5, 1.5, 0.5, 0.25, 1.75,
    ]  # fmt: skip
    assert lengths(tune("(3ABc (3:2:2 A2 B|")) == [2 / 3, 2 / 3, 2 / 3, 4 / 3, 2 / 3]
    assert lengths(tune("(2AB (5ABcde|", "M:6/8\nL:1/8")) == [0.75] * 2 + [0.3] * 5


def test_the_unit_follows_the_meter_of_the_header_only():
    assert lengths(tune("A8|[M:4/4]A16|", "M:2/4")) == [2, 4]
    assert lengths(tune("A6|", "M:3/4")) == [3]


def test_an_accidental_holds_in_all_octaves_until_the_barline_unless_told_otherwise():
    assert names(tune("^F F f z|F4|")) == "F#4 F#4 F#5 F4"
    assert names(tune("^F F f z|", "L:1/4\n%%propagate-accidentals octave")) == "F#4 F#4 F5"


def test_a_tie_carries_its_accidental_and_may_hold_a_chord_or_one_of_its_notes():
    assert heard(tune("z2 [_EG]2-|[EG] E [c-e][cf]|")) == [
        ("Eb4", 2, 3), ("G4", 2, 3), ("E4", 5, 1), ("C5", 6, 2), ("E5", 6, 1), ("F5", 7, 1),
    ]  # fmt: skip


def test_rests_take_their_time_whether_or_not_they_are_seen():
    piece = tune("x3 C|Z2|X|z2 y D2|")
    assert heard(piece) == [("C4", 3, 1), ("D4", 18, 2)]
    assert [onset for onset, _ in marks(piece, "rest")] == [4, 8, 16]


def test_decorations_and_words_are_no_notes():
    piece = tune('!f!.C "^dead beef"TD +fermata+E W(F|"Am"~G4)|', "L:1/4\nU:W=!tenuto!")
    assert names(piece) == "C4 D4 E4 F4 G4"
    assert marks(piece, "articulation") == [(0, "staccato"), (3, "tenuto")]
    assert (marks(piece, "dynamic"), marks(piece, "fermata")) == ([(0, "f")], [(2, "")])
    assert piece.warnings == ()


def test_grace_notes_take_no_time_and_do_not_part_a_broken_rhythm():
    assert heard(tune("C{/e}>D E2|")) == [
        ("C4", 0, 1.5), ("D4", 1.5, 0.5), ("E5", 1.5, 0), ("E4", 2, 2),
    ]  # fmt: skip


def test_repeats_endings_and_an_upbeat():
    piece = tune("G|:C4|1D4|\nE4:|[2F4||\nG4::A4|[1-3 B4:|]")
    assert [(m.number, m.repeat_start, m.repeat_end, m.ending) for m in piece.measures] == [
        ("0", False, False, ""), ("1", True, False, ""), ("2", False, False, "1"),
        ("3", False, True, "1"), ("4", False, False, "2"), ("5", False, True, ""),
        ("6", True, False, ""), ("7", False, True, "1, 2, 3"),
    ]  # fmt: skip


@pytest.mark.parametrize(
    "body",
    [
        'V:S name="Top"\nV:B octave=-1\nK:G\n[V:S] f4|g4|\n[V:B] D4|G4|',
        'K:G\nV:S nm="Top"\nf4|\nV:B clef=treble-8\nD4|\nV:S\ng4|\nV:B\nG4|',
        'K:G\n[V: 1 name="Top"]f4|[V:2]D,4|[V:1]g4|[V:2][L:1/2]G,2|',
        'V:1 name="Top"\nK:G\nf4|g4|\nV:2\nD,4 G,4|',
    ],
)
def test_voices_sound_together_however_they_are_written(body):
    piece = parse(f"X:1\nM:4/4\nL:1/4\n{body}\n").score
    assert heard(piece) == [("D3", 0, 4), ("F#5", 0, 4), ("G3", 4, 4), ("G5", 4, 4)]
    assert [part.name for part in piece.parts] == ["Top", ""]


def test_a_key_in_one_voice_leaves_the_other_alone_and_drums_give_none():
    piece = tune("V:d clef=perc\nF4|\nV:1\n[K:D]F4|\nV:2\nF,4|")
    assert (names(piece), piece.measures[0].fifths) == ("F3 F#4", 2)


def test_an_overlay_goes_back_one_barline_for_each_sign():
    piece = tune("c4|d4|\n&& C4|D4|e4 & E4|")
    assert [(name, onset) for name, onset, _ in heard(piece)] == [
        ("C4", 0), ("C5", 0), ("D4", 4), ("D5", 4), ("E4", 8), ("E5", 8),
    ]  # fmt: skip
    assert piece.notes.voice.tolist() == [2, 1] * 3


def test_syllables_follow_the_notes_verse_by_verse():
    piece = tune('C z {g}D E|F G A2|B4|\nw: Gr\\"u-ne_ | * of~the | day\nw: one |\n+: two')
    verses = [(m.verse, piece.quarters(m.onset_ticks), m.text) for m in piece.marks if m.verse]
    assert sorted(verses) == [
        (1, 0, "Grü-"), (1, 2, "ne"), (1, 5, "of the"), (1, 8, "day"), (2, 0, "one"), (2, 4, "two"),
    ]  # fmt: skip


def test_words_belong_to_the_line_above_unless_the_file_is_abc_2_1():
    text = "X:1\nL:1/1\nK:C\nC|\nD|\nw: la\nW: More\nW: words\n"
    assert marks(parse(text).score, "lyric") == [(4, "la")]
    assert marks(parse(f"%abc-2.1\n{text}").score, "lyric") == [(0, "la")]
    assert parse(text).score.metadata["words"] == "More\nwords"


def test_the_files_header_holds_for_each_tune_that_does_not_say_otherwise():
    text = "C:Trad.\nL:1/2\n\nX:1\nK:C\nC|\n\nA fine tune.\n\n"
    text += "X:2\nC:Dvo\\vr&aacute;k\nL:1/4\nK:C\nC|\n"
    first, second = (r.score for r in read_all(SourceFile("a", text.encode())))
    assert (first.composer, heard(first), first.warnings) == ("Trad.", [("C4", 0, 2)], ())
    assert (second.composer, heard(second)) == ("Dvořák", [("C4", 0, 1)])


def test_music_after_an_empty_line_is_kept_with_a_warning():
    piece = tune("C4|\n\nD4|]")
    assert names(piece) == "C4 D4"
    assert "after an empty line" in piece.warnings[0]


def test_a_macro_is_written_out_on_any_note():
    assert names(tune("~c2 ~B,2|", "L:1/4\nm: ~n2 = o/n/m/n/")) == "D5 C5 B4 C5 C4 B3 A3 B3"


def test_a_missing_barline_is_added_and_another_long_measure_is_named():
    piece = tune("C4\nD4|E5|F4|")
    assert [piece.quarters(m.duration_ticks) for m in piece.measures] == [4, 4, 5, 4]
    assert piece.warnings[-1] == "A measure is longer than its meter (measure 3)."
    assert tune("C5|D7|", "M:none\nL:1/4").warnings == ()


@pytest.mark.parametrize("slip", ["?", "E0", "E/0", "[M:x]", "[K:?]", "(0"])
def test_a_slip_costs_only_itself(slip):
    piece = tune(f"C4|{slip} D4|")
    assert heard(piece) == [("C4", 0, 4), ("D4", 4, 4)]
    assert "left out (measure 2)" in piece.warnings[0]
