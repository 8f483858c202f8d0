"""Chord symbols, in every format that has them."""

import pytest

from ingest import SourceFile
from ingest.formats.kern.stated import symbol_of
from ingest.reading import read_annotations, read_object
from scoregraph.theory.pitch import class_name
from scoregraph.theory.symbols import is_symbol, parse_symbol
from tests.ingest.formats.snippets import (
    mei_bar,
    mei_note,
    mei_text,
    mscx_chord,
    xml_note,
    xml_text,
)
from tests.ingest.formats.stated import humdrum, items, mscx_text, warnings
from tests.music import parse

COMMON = "<beats>4</beats><beat-type>4</beat-type>"


def symbols(data):
    piece, found = items(data, "symbols")
    return [(piece.quarters(x.onset_ticks), x.text) for x in found]


def tones(text):
    return " ".join(map(class_name, parse_symbol(text).tones))


def harmony(step, kind, text=None, extra="", alter=0):
    shown = "" if text is None else f' text="{text}"'
    root = f"<root><root-step>{step}</root-step><root-alter>{alter}</root-alter></root>"
    return f"<harmony>{root}<kind{shown}>{kind}</kind>{extra}</harmony>"


def degree(value, alter, kind):
    amount = f"<degree-value>{value}</degree-value><degree-alter>{alter}</degree-alter>"
    return f"<degree>{amount}<degree-type>{kind}</degree-type></degree>"


def tune(music, key="C"):
    return f"X:1\nM:4/4\nL:1/4\nK:{key}\n{music}\n"


def mei_harms(*texts):
    return "".join(f'<harm staff="1" tstamp="{1 + 2 * i}">{x}</harm>' for i, x in enumerate(texts))


SAME_MUSIC = {
    "MusicXML": xml_text(
        harmony("D", "minor-seventh", extra="<bass><bass-step>F</bass-step></bass>")
        + xml_note("A4") + harmony("B", "dominant", extra=degree(9, -1, "add"), alter=-1)
        + xml_note("F4"),
        harmony("C", "none", "N.C.") + xml_note("E4", 4), time=COMMON,
    ),
    "MEI": mei_text(
        mei_bar(mei_note("a4", 2) + mei_note("f4", 2), events=mei_harms("Dm7/F", "B♭7(♭9)")),
        mei_bar(mei_note("e4", 1), events=mei_harms("NC")), meter='<meterSig count="4" unit="4"/>',
    ),
    "MuseScore": mscx_text(
        "<Harmony><root>16</root><name>m7</name><base>13</base></Harmony>" + mscx_chord(69, 2)
        + "<FretDiagram><Harmony><harmonyInfo><name>7b9</name><root>12</root></harmonyInfo>"
        + "</Harmony></FretDiagram>" + mscx_chord(65, 2),
        "<Harmony><name>N.C.</name></Harmony>" + mscx_chord(64),
    ),
    "kern": humdrum(
        "**kern,**mxhm", "*M4/4,*", "2a,D minor-seventh/F", "2f,B- dominant(b9)", "=,=", "1e,C none"
    ),
    "ABC": tune('"^Andante""Dm7/f"A2 "Bb7b9(E7)"F2 | "N.C."E4 "Fine"|'),
}  # fmt: skip


@pytest.mark.parametrize("data", SAME_MUSIC.values(), ids=SAME_MUSIC)
def test_every_format_gives_the_same_symbols(data):
    piece, found = items(data, "symbols")
    said = [(piece.quarters(x.duration_ticks), x.root, x.quality, x.bass, x.notes) for x in found]
    assert said == [
        (2, 2, "minor seventh chord", -1, (0,)),
        (2, -2, "flat-ninth pentachord", -2, (1,)),
        (4, None, "no chord", None, (2,)),
    ]
    assert not warnings(data)
    (attached,) = read_annotations(SourceFile("a", data.encode()), piece).layers
    assert attached.items == tuple(found)


@pytest.mark.parametrize(
    ("text", "notes"),
    [
        ("Gmadd9", "G Bb D A"), ("C(b5)", "C E Gb"), ("Cb5", "Cb Gb"), ("C(9)", "C E G D"),
        ("C9sus", "C G Bb D F"), ("C7/9-", "C E G Bb Db"), ("G9+", "G B F A D#"), ("C4", "C F G"),
        ("C6/9", "C E G A D"), ("(Am)", "A C E"), ("D♮m", "D F A"), ("CMAJ7", "C E G B"),
        ("Cm(maj9)", "C Eb G B D"), ("C13b9", "C E G Bb A Db"), ("C7+", "C E G# Bb"),
        ("B𝄬MI(MA 7)", "Bb Db F A"), ("CMadd9", "C E G D"), ("C7sus2", "C D G Bb"),
        ("C7(b9,#9)", "C E G Bb Db D#"), ("C7+9", "C E G Bb D#"), ("C9sus(7add9)", "C G D F Bb"),
    ],
)  # fmt: skip
def test_a_symbol_is_read_in_any_spelling(text, notes):
    assert tones(text) == notes


def test_one_chord_has_one_quality_and_words_are_none():
    assert parse_symbol("C7(add9)").quality == parse_symbol("C9").quality
    assert parse_symbol("C9sus4").quality == parse_symbol("C7sus").quality
    assert not any(map(is_symbol, ["Fine", "D.C.", "V7", "Bass", "C" + "7" * 100, ""]))


@pytest.mark.parametrize(
    ("element", "text"),
    [
        (harmony("C", "major-seventh", "Δ"), "CΔ"),
        (harmony("C", "minor", "7"), "Cm"),
        (harmony("C", "suspended-fourth", "7sus", degree(7, 0, "add")), "C7sus"),
        (harmony("C", "dominant", "7", degree(5, -1, "alter")), "C7(b5)"),
        (harmony("C", "major", extra=degree(3, 0, "subtract")), "C(no3)"),
        (harmony("C", "minor", extra="<inversion>1</inversion>"), "Cm/Eb"),
        (harmony("C", "other", "7alt"), "C7alt"),
    ],
)
def test_the_printed_text_stands_where_it_agrees_with_the_kind_and_the_degrees(element, text):
    assert symbols(xml_text(element + xml_note("C4"))) == [(0, text)]


@pytest.mark.parametrize(
    ("spine", "token", "text"),
    [
        ("**harte", "Bb:min7/b3", "Bbm7/Db"), ("**harte", "C:maj(9)", "C(add9)"),
        ("**harte", "N", "N.C."), ("**jazz", "2E-:maj7", "Ebmaj7"), ("**jazz", "4Dh7", "Dm7b5"),
        ("**mxhm", "F#m7/A", "F#m7/A"),
    ],
)  # fmt: skip
def test_humdrum_has_several_spellings(spine, token, text):
    assert symbol_of(token, spine) == text


def test_the_symbols_of_a_jazz_spine_have_their_own_rhythm():
    assert symbols(humdrum("**kern,**jazz", "1c,2.C6", ".,4G7")) == [(0, "C6"), (3, "G7")]


CLARINET = "<attributes><transpose><diatonic>-1</diatonic><chromatic>-2</chromatic></transpose>"


@pytest.mark.parametrize(
    "data",
    [
        xml_text(f"{CLARINET}</attributes>" + harmony("G", "dominant") + xml_note("G4")),
        mei_text(mei_bar(mei_note("g4", 2), events=mei_harms("G7")), staff='trans.semi="-2"'),
        mscx_text(
            "<Harmony><root>15</root><name>7</name></Harmony>" + mscx_chord(65),
            part="<Instrument><transposeDiatonic>-1</transposeDiatonic>"
            "<transposeChromatic>-2</transposeChromatic></Instrument>",
        ),
        tune('"G7"G4|', "C transpose=-2"),
    ],
    ids=["MusicXML", "MEI", "MuseScore", "ABC"],
)
def test_symbols_are_at_sounding_pitch(data):
    assert symbols(data) == [(0, "F7")]


def test_symbols_in_several_parts_count_once_and_fill_each_others_gaps():
    data = tune('V:1\n"C"c2 "G7"B2|"C"c4|\nV:2\n"C"E2 "Dm"D2|E2 "F"F2|')
    assert symbols(data) == [(0, "C"), (2, "G7"), (4, "C"), (6, "F")]
    assert warnings(data)[0].startswith("Where staves have different chord symbols")


def test_symbols_without_a_time_are_spread_over_their_note():
    both = harmony("D", "minor") + harmony("G", "dominant")
    assert symbols(xml_text(both + xml_note("F4", 4), time=COMMON)) == [(0, "Dm"), (2, "G7")]
    later = harmony("D", "minor") + harmony("G", "dominant", extra="<offset>6</offset>")
    assert symbols(xml_text(later + xml_note("F4", 4), time=COMMON)) == [(0, "Dm"), (3, "G7")]


def test_a_symbol_on_the_barline_does_not_push_the_next_measures_aside():
    events = mei_harms("C", "G7"), mei_harms("F")
    data = mei_text(*(mei_bar(mei_note("c4", 2), events=own) for own in events))
    assert symbols(data) == [(0, "C"), (1, "G7"), (2, "F")]


def test_a_symbol_that_cannot_be_read_ends_the_one_before():
    data = tune('"C"c4|"G7x"B4|"C"c4|')
    piece, found = items(data, "symbols")
    assert [piece.quarters(x.offset_ticks) for x in found] == [4, 12]
    assert piece.warnings == ("Chord symbols that cannot be read are left out (measure 2).",)


def test_rehearsal_letters_are_no_chords():
    assert symbols(tune('c4|"B"d4|"C"e4|"D"f4|')) == []
    assert len(symbols(tune('"C"c4|"D"d4|"G"g4|'))) == 3


def test_numerals_and_symbols_in_the_same_element_are_told_apart():
    data = xml_text(
        harmony("C", "other", ".I") + harmony("C", "major") + xml_note("C4"),
        harmony("G", "other", "er") + xml_note("C4"),
    )
    layers = {layer.task: layer.items for layer in parse(data).annotations}
    assert [x.label for x in layers["harmony"]] == ["I", "Ger"]
    assert [x.text for x in layers["symbols"]] == ["C"]


def test_symbols_that_show_an_analysis_are_not_the_scores_own():
    derived = harmony("C", "major", extra="<footnote>derived</footnote>")
    assert symbols(xml_text(derived + xml_note("C4"))) == []


@pytest.mark.filterwarnings("ignore:ignoring empty")
def test_music21_and_partitura_give_their_symbols(tmp_path):
    import music21
    import partitura

    data = xml_text(harmony("B", "minor", "m", alter=-1) + xml_note("F4"))
    (path := tmp_path / "a.musicxml").write_text(data)
    for source in (
        music21.converter.parseData(data, format="musicxml"),
        partitura.load_musicxml(path),
    ):
        ((layer,),) = (reading.annotations for reading in read_object(source))
        assert [x.text for x in layer.items] == ["Bbm"]
