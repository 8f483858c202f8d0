"""Slashes and drum notes have a place on the staff, and no pitch."""

import pytest

from tests.ingest.formats.snippets import (
    abc,
    kern,
    mei,
    mei_bar,
    mei_note,
    mscx,
    mscx_chord,
    names,
    xml,
    xml_note,
)
from tests.music import parse

C, B, E = xml_note("C4"), xml_note("B4"), xml_note("E4")
MEI_C, MEI_B, MEI_E = (mei_note(name, 2) for name in ("c4", "b4", "e4"))


def style(sign):
    return f"<attributes><measure-style>{sign}</measure-style></attributes>"


def clef(sign):
    return f"<attributes><clef><sign>{sign}</sign></clef></attributes>"


def midi(settings, name="i"):
    return f'<midi-instrument id="{name}">{settings}</midi-instrument>'


def change(drums):
    instrument = f"<Instrument><useDrumset>{drums}</useDrumset></Instrument>"
    return f"<InstrumentChange>{instrument}</InstrumentChange>"


SLASHES = [
    lambda: xml(C, xml_note("B4", 2, "<notehead>slash</notehead>"), E),
    lambda: xml(C, style('<slash type="start"/>') + B, style('<slash type="stop"/>') + E),
    lambda: mei(MEI_C, mei_note("b4", 2, 'head.shape="slash"'), MEI_E),
    lambda: mscx(mscx_chord(60), mscx_chord(71, note="<head>slash</head>"), mscx_chord(64)),
    lambda: kern("2c = *head:slash 2b = *head:regular 2e"),
    lambda: kern("2c = !LO:N:head=slash 2b = 2e"),
    lambda: abc("C2|!style=rhythm!B2|E2|"),
    lambda: abc("C2|[K:style=rhythm]B2|[K:style=normal]E2|"),
]
DRUMS = [
    lambda: xml(C, clef("percussion") + B, clef("G") + E),
    lambda: xml(
        C,
        xml_note("B4", 2, '<instrument id="d"/>'),
        E,
        listed=midi("") + midi("<midi-unpitched>39</midi-unpitched>", "d"),
    ),
    lambda: mei(MEI_C, f'<clef shape="perc"/>{MEI_B}', f'<clef shape="G"/>{MEI_E}'),
    lambda: mscx(mscx_chord(60), change(1) + mscx_chord(38), change(0) + mscx_chord(64)),
    lambda: kern("2c = *clefX 2b = *clefG2 2e"),
    lambda: abc("C2|\n%%MIDI channel 10\n[K:clef=bass]B2|\n%%MIDI channel 1\nE2|"),
]


@pytest.mark.parametrize("read", SLASHES + DRUMS)
def test_they_take_their_time_and_are_left_out_with_a_warning(read):
    piece = read()
    assert names(piece) == "C4 E4"
    assert piece.notes.onset_ticks[1] == piece.measures[2].onset_ticks
    assert piece.warnings[0].startswith("Slashes" if read in SLASHES else "Unpitched")


def test_a_voice_may_go_on_beside_slashes():
    start = style('<slash type="start"><except-voice>2</except-voice></slash>')
    back = "<backup><duration>4</duration></backup>"
    assert names(xml(start + B + back + xml_note("C4", 2, "<voice>2</voice>"))) == "C4"


def test_a_percussion_clef_in_the_midst_of_a_melodic_part_is_a_slip():
    violin = midi("<midi-channel>1</midi-channel><midi-program>41</midi-program>")
    assert names(xml(C, clef("percussion") + B, listed=violin)) == "C4 B4"
    sung = mei(MEI_C, f'<clef shape="perc"/>{MEI_B}', in_staff='<instrDef midi.channel="1"/>')
    assert names(sung) == "C4 B4"


@pytest.mark.parametrize(("part", "notes"), [("Drum Set", ""), ("Viola", "C4")])
def test_the_tenth_channel_alone_makes_no_drums(part, notes):
    listed = f"<part-name>{part}</part-name>" + midi("<midi-channel>10</midi-channel>")
    assert names(xml(C, listed=listed)) == notes


@pytest.mark.parametrize(
    "staff", ['<StaffType group="percussion"/>', "<defaultClef>PERC</defaultClef>"]
)
def test_a_musescore_staff_may_be_for_drums_without_a_drum_set(staff):
    assert not mscx(mscx_chord(38), staff=staff).notes


@pytest.mark.parametrize(
    ("setting", "notes"),
    [
        ("f0 0a 41 10 42 12 40 12 15 02 17 f7", "C4"),
        ("f0 08 43 10 4c 00 00 7e 00 f7 00 b1 00 7f", "C4"),
        ("b1 00 78", "C4"),
        ("b1 00 7f", "C4 D4"),
    ],
)
def test_a_midi_file_may_put_drums_on_any_channel(setting, notes):
    track = bytes.fromhex(f"00 {setting} 00903c40 00913e40 60803c00 00813e00 00ff2f00")
    header = b"MThd" + bytes.fromhex("00000006 0000 0001 0060")
    assert names(parse(header + b"MTrk" + len(track).to_bytes(4) + track).score) == notes


def test_abc_names_the_drums_channel_under_their_voice():
    text = "X:1\nL:1/4\nV:1\nV:2\n%%MIDI channel 10\nK:C\nV:1\nC4|\nV:2\nD4|\n"
    assert names(parse(text).score) == "C4"


def test_abc_syllables_keep_their_notes_after_a_slash():
    piece = abc("!style=rhythm!B C|\nw: * la")
    assert [(mark.text, mark.note) for mark in piece.marks] == [("la", 0)]


@pytest.mark.parametrize(
    "change",
    [
        "<clef><sign>percussion</sign></clef>",
        '<measure-style><slash type="start"/></measure-style>',
    ],
)
def test_a_change_within_a_measure_spares_the_earlier_notes_of_the_next_voice(change):
    first = f"{xml_note('C5', 1)}<attributes>{change}</attributes>{xml_note('B4', 1)}"
    second = "".join(xml_note(name, 1, "<voice>2</voice>") for name in ("A4", "G4"))
    assert names(xml(f"{first}<backup><duration>4</duration></backup>{second}")) == "A4 C5"


def test_so_does_a_drum_clef_in_an_mei_layer():
    first = mei_note("c5") + '<clef shape="perc"/>' + mei_note("b4")
    assert names(mei(mei_bar(first, mei_note("a4") + mei_note("g4")))) == "A4 C5"


def test_a_slash_may_be_named_by_its_glyph():
    head = '<notehead smufl="noteheadSlashHorizontalEnds">other</notehead>'
    assert names(xml(xml_note("C4"), xml_note("B4", 2, head))) == "C4"
    assert names(mei(mei_note("c4") + mei_note("b4", 4, 'head.shape="U+E101"'))) == "C4"
