"""Ties in all the ways that files give them, and the accidentals that they carry."""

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
from tests.music import heard

SHARP = 'accid="s"'


def tied(*kinds, name="G4", quarters=2):
    marks = "".join(f'<tied type="{kind}"/>' for kind in kinds)
    return xml_note(name, quarters, f"<notations>{marks}</notations>")


def ending(number, music):
    repeat = '<repeat direction="backward"/>' * (number == 1)
    start = f'<barline location="left"><ending number="{number}" type="start"/></barline>'
    return f'{start}{music}<barline><ending number="{number}" type="stop"/>{repeat}</barline>'


def mei_endings(first, second):
    closed = mei_bar(first, extra='right="rptend"')
    return f'<ending n="1">{closed}</ending><ending n="2">{mei_bar(second)}</ending>'


def lengths(piece):
    return [duration for _, _, duration in heard(piece)]


@pytest.mark.parametrize(
    "ends",
    [
        'staff="1" tstamp="2" tstamp2="1m+1"',
        'startid="#a" tstamp2="1m+1"',
        'tstamp="2" endid="#b"',
        'staff="1" layer="1" tstamp="2"',
        'startid="#a"',
        'plist="#a #b"',
    ],
)
def test_an_mei_tie_carries_its_accidental_however_its_ends_are_given(ends):
    first = mei_note("d4") + mei_note("f4", 4, f'xml:id="a" {SHARP}')
    piece = mei(
        mei_bar(first, events=f"<tie {ends}/>"), mei_note("f4", 4, 'xml:id="b"') + mei_note("f4")
    )
    assert heard(piece) == [("D4", 0, 1), ("F#4", 1, 2), ("F4", 3, 1)]


@pytest.mark.parametrize("ends", ['startid="#a" endid="#b"', 'tstamp="1" tstamp2="1m+1"'])
def test_a_tie_between_chords_joins_the_notes_that_both_have(ends):
    first = f'<chord xml:id="a">{mei_note("f4", 2, SHARP)}{mei_note("a4", 2)}</chord>'
    second = f'<chord xml:id="b">{mei_note("f4", 2)}{mei_note("b4", 2)}</chord>'
    piece = mei(mei_bar(first, events=f"<tie {ends}/>"), second)
    assert heard(piece) == [("F#4", 0, 4), ("A4", 0, 2), ("B4", 2, 2)]


def test_a_tie_by_beats_keeps_to_its_layer():
    tie, layers = '<tie layer="2" tstamp="1" tstamp2="2"/>', (mei_note(n) * 2 for n in ("e4", "c4"))
    assert heard(mei(mei_bar(*layers, events=tie))) == [("C4", 0, 2), ("E4", 0, 1), ("E4", 1, 1)]


def test_a_tie_that_leads_nowhere_is_reported():
    assert "clear ends" in mei(mei_bar(mei_note("c4", 2), events='<tie startid="#x"/>')).warnings[0]


@pytest.mark.parametrize(
    "read",
    [
        lambda: xml(tied("start"), ending(1, tied("stop", "start")), ending(2, tied("stop"))),
        lambda: kern("*>A =1 [2g =2 *>A1 2g_ =3:|! *>A2 2g]"),
        lambda: abc("G2-|1 G2-:|2 G2|"),
        lambda: mei(
            mei_note("g4", 2, 'tie="i"'),
            mei_endings(mei_note("g4", 2, 'tie="m"'), mei_note("g4", 2, 'tie="t"')),
        ),
    ],
)
def test_no_tie_leads_from_a_first_ending_into_the_second(read):
    assert lengths(read()) == [4, 2]


def test_a_tie_into_the_second_ending_passes_the_first_by():
    assert lengths(xml(tied("start"), ending(1, tied()), ending(2, tied("stop")))) == [2, 2, 2]
    assert lengths(xml(tied("start"), ending(1, tied(name="A4")), ending(2, tied("stop")))) == [
        2,
        2,
        2,
    ]
    onward = (
        '<Spanner type="Tie"><next><location><measures>2</measures></location></next></Spanner>'
    )
    assert lengths(mscx(mscx_chord(67, note=onward), mscx_chord(67), mscx_chord(67))) == [4, 4, 4]


def test_the_second_ending_has_the_accidental_from_before_the_first():
    endings = mei_endings(mei_note("a4", 2), mei_note("f4", 2, 'tie="t"'))
    assert names(mei(mei_note("f4", 2, f'tie="i" {SHARP}'), endings)) == "F#4 A4 F#4"
    assert names(abc("^F2-|1 A2:|2 F2|")) == "F#4 A4 F#4"


def test_a_tie_goes_past_a_repeat_sign_only_where_it_is_marked_there():
    back = '<barline><repeat direction="backward"/></barline>'
    assert lengths(xml(tied("start") + back, tied())) == [2, 2]
    assert lengths(xml(tied("start") + back, tied("stop"))) == [4]
    assert lengths(abc("G2-:|G2|")) == [4]


def test_a_start_before_a_stop_is_a_half_tie_unless_a_tie_leads_to_it():
    half = tied("start", "stop")
    assert lengths(xml(half, half, tied())) == [2, 2, 2]
    assert lengths(xml(tied("start"), half, tied("stop"))) == [6]
    assert lengths(xml(tied("start", "stop", "start"), tied("stop"))) == [4]


def test_the_shape_of_a_tie_at_a_systems_end_starts_no_other():
    assert lengths(xml(tied("start", "continue"), tied("continue", "stop"), tied())) == [4, 2]


@pytest.mark.parametrize("marks", ['func="edit" place="above"', 'func="edit"', 'place="above"'])
def test_musica_ficta_is_for_its_own_note(marks):
    ficta = f"<supplied><accid {SHARP} {marks}/></supplied>"
    assert names(mei(mei_note("f4", inside=ficta) + mei_note("f4"))) == "F#4 F4"
    held = mei(mei_note("f4", 2, 'tie="i"', ficta), mei_note("f4", 4, 'tie="t"') + mei_note("f4"))
    assert heard(held) == [("F#4", 0, 3), ("F4", 3, 1)]


def test_an_accidental_on_the_staff_holds_on_past_musica_ficta():
    ficta = mei_note("f4", 8, inside='<accid accid="n" func="edit"/>')
    assert names(mei(mei_note("f4", 4, SHARP) + ficta + mei_note("f4", 8))) == "F#4 F4 F#4"
    assert names(abc("!editorial!^F F|")) == "F#4 F4"


@pytest.mark.parametrize("beat", [1, 2])
def test_the_time_stamp_of_an_upbeat_counts_from_its_start_or_from_the_missing_downbeat(beat):
    tie = f'<tie staff="1" tstamp="{beat}" tstamp2="1m+1"/>'
    upbeat = mei_bar(mei_note("f4", 4, 'accid="s"'), events=tie)
    assert names(mei(upbeat, mei_note("f4", 2))) == "F#4"
