"""Figured bass, in every format that has it."""

import re

import pytest

from ingest import SourceFile
from ingest.annotations.attaching import without_known_figures
from ingest.building.figure_text import parse_row
from ingest.reading import read_annotations
from scoregraph.errors import InputError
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
MEI_COMMON = '<meterSig count="4" unit="4"/>'


def figured(data):
    """(onset, duration, figures, bass notes) of each stack. Held figures are in parentheses."""
    piece, stacks = items(data, "figures")
    return [
        (
            piece.quarters(x.onset_ticks),
            piece.quarters(x.duration_ticks),
            " ".join(f"({figure})" if figure in x.held else figure for figure in x.figures),
            " ".join(piece.notes.names()[note] for note in x.notes),
        )
        for x in stacks
    ]


def fb(*figures, quarters=None, extra=""):
    """A figure is a number, or else the content of its element."""
    rows = (f"<figure-number>{x}</figure-number>" if isinstance(x, int) else x for x in figures)
    duration = f"<duration>{2 * quarters}</duration>" if quarters else ""
    body = "".join(f"<figure>{row}</figure>" for row in rows)
    return f"<figured-bass>{body}{duration}{extra}</figured-bass>"


def harm(at, *figures):
    rows = "".join(x if x.startswith("<f") else f"<f>{x}</f>" for x in figures)
    return f'<harm staff="1" {at}><fb>{rows}</fb></harm>'


def ms(length, *rows):
    body = "".join(f"<FiguredBassItem>{row}</FiguredBassItem>" for row in rows)
    return f"<FiguredBass><ticks>{length}</ticks>{body}</FiguredBass>"


LINE = "<continuationLine>1</continuationLine>"
SAME_MUSIC = {
    "MusicXML": xml_text(
        fb('<figure-number>6</figure-number><extend type="start"/>') + xml_note("E3")
        + fb('<extend type="stop"/>') + xml_note("C3"),
        fb("<figure-number>4</figure-number><suffix>cross</suffix>", 2) + xml_note("F3", 4),
        fb('<figure-number>5</figure-number><extend type="start"/>', 4, quarters=3)
        + fb('<extend type="stop"/>', "<prefix>sharp</prefix>", quarters=1) + xml_note("E3", 4),
        xml_note("A2", 4), time=COMMON,
    ),
    "MEI": mei_text(
        mei_bar(
            mei_note("e3", 2) + mei_note("c3", 2),
            events=harm('tstamp="1"', '<f extender="true" tstamp2="0m+3">6</f>'),
        ),
        mei_bar(mei_note("f3", 1, 'xml:id="f"'), events=harm('startid="#f"', "\uea56", "2")),
        mei_bar(
            mei_note("e3", 1),
            events=harm('tstamp="1"', '<f extender="true">5</f>', "4")
            + harm('tstamp="4"', "", "♯"),
        ),
        mei_note("a2", 1), meter=MEI_COMMON,
    ),
    "MuseScore": mscx_text(
        ms("1/1", f"<digit>6</digit>{LINE}") + mscx_chord(52, 2) + mscx_chord(48, 2),
        ms("1/1", "<digit>4</digit><suffix>6</suffix>", "<digit>2</digit>") + mscx_chord(53),
        ms("3/4", f"<digit>5</digit>{LINE}", "<digit>4</digit>") + mscx_chord(52)
        + "<location><fractions>-1/4</fractions></location>"
        + ms("1/4", LINE, "<prefix>4</prefix>"),
        mscx_chord(45),
    ),
    "kern": humdrum(
        "**kern,**fb", "*M4/4,*", "2E,6", "2C,_", "=2,=2", "1F,#4| 2", "=3,=3", "1E,5 4", ".,.",
        ".,.", ".,_ #", "=4,=4", "1AA,.",
    ),
}  # fmt: skip


@pytest.mark.parametrize("data", SAME_MUSIC.values(), ids=SAME_MUSIC)
def test_every_format_gives_the_same_figures(data):
    assert figured(data) == [
        (0, 4, "6", "E3 C3"),
        (4, 4, "#4 2", "F3"),
        (8, 3, "5 4", "E3"),
        (11, 1, "(5) #", "E3"),
    ]
    assert not warnings(data)


def test_figures_leave_the_id_alone():
    data = SAME_MUSIC["MusicXML"]
    bare = re.sub("<figured-bass>.*?</figured-bass>", "", data)
    assert parse(data).score.music_id == parse(bare).score.music_id


@pytest.mark.parametrize(
    ("text", "figures"),
    [
        ("♭7", "b7"), ("7♭", "b7"), ("6\\", "#6"), ("5/", "#5"), ("+4", "#4"), ("+", "#"),
        ("b5/", "b5"), ("(n)", "n"), ("10", "10"), ("76", "7 6"), ("4-#3", "4 #3"),
    ],
)  # fmt: skip
def test_a_row_is_read_in_any_spelling(text, figures):
    assert parse_row(text).figures == tuple(figures.split())


def test_figures_without_times_share_their_note_by_beats():
    waltz = "<beats>3</beats><beat-type>4</beat-type>"
    data = xml_text(fb(7) + fb(6) + xml_note("D3", 3), time=waltz)
    assert figured(data) == [(0, 2, "7", "D3"), (2, 1, "6", "D3")]


def test_figures_without_times_change_where_a_voice_resolves():
    data = humdrum("**kern,**fb,**kern", "1G,5 43,4cc", ".,.,2.b")
    assert figured(data) == [(0, 1, "5 4", "G3"), (1, 3, "(5) 3", "G3")]


def test_a_line_holds_its_note_over_another_bass():
    data = humdrum("**kern,**fb", "2C,6 5", "2D,_ 3")
    assert figured(data)[1] == (2, 2, "(5) 3", "D3")


def test_a_line_without_an_end_reaches_over_the_next_note():
    assert figured(humdrum("**kern,**fb", "4E,6_", "4C,.", "2F,.")) == [(0, 2, "6", "E3 C3")]


def test_mei_may_have_glyphs_for_accidentals_and_one_line_for_a_whole_stack():
    events = harm('tstamp="1" extender="true"', '5 <symbol glyph.num="U+266D"/> ')
    data = mei_text(mei_bar(mei_note("b2") + mei_note("g2"), events=events))
    assert figured(data) == [(0, 2, "b5", "B2 G2")]


def test_figures_over_a_rest_belong_to_the_next_note():
    assert figured(humdrum("**kern,**fb", "4r,6", "4E,.", "2F,.")) == [(0, 2, "6", "E3")]


def test_figures_belong_to_their_own_staff_unless_that_is_no_bass():
    doubled = humdrum("**kern,**kern,**fb", "2EE,2E,6", "2FF,2F,6 5")
    assert [stack[3] for stack in figured(doubled)] == ["E3", "F3"]
    by_the_melody = humdrum("**kern,**kern,**fb", "2E,2cc,6", "2F,2dd,6 5")
    assert [stack[3] for stack in figured(by_the_melody)] == ["E3", "F3"]


def test_figures_of_two_continuo_parts_count_once():
    data = humdrum("**kern,**fb,**kern,**fb", "2E,6,2E,6", "2F,6 5,2F,6", "1G,7,1G,.")
    assert [stack[2] for stack in figured(data)] == ["6", "6 5", "7"]
    assert "different figures" in warnings(data)[0]


@pytest.mark.parametrize(
    ("token", "warning"),
    [("tasto", "Figures that"), ("6 " * 9 + "6", "Figures that"), ("_", "Continuation")],
)  # fmt: skip
def test_figures_that_cannot_be_read_cost_only_themselves(token, warning):
    data = humdrum("**kern,**fb", "=1,=1", "2E,6", "2F,.", "=2,=2", f"1G,{token}")
    assert figured(data) == [(0, 2, "6", "E3")]
    assert [x.startswith(warning) and "measure 2" in x for x in warnings(data)] == [True]


@pytest.mark.parametrize(
    "data",
    [
        xml_text(fb(6, extra="<footnote>derived</footnote>") + xml_note("E3")),
        mei_text(mei_bar(mei_note("e3", 2), events=harm('tstamp="1" type="derived"', "6"))),
        mscx_text(
            ms("1", "<digit>6</digit>").replace("<ticks>", '<color r="59" g="91" b="169"/><ticks>')
            + mscx_chord(52)
        ),
        humdrum("**kern,**fb", "*,*model", "1E,6"),
    ],
    ids=SAME_MUSIC,
)  # fmt: skip
def test_figures_that_show_an_analysis_are_not_the_scores_own(data):
    assert figured(data) == []
    assert warnings(data)[0].endswith("are not the score's own (1 of them).")


def sung(octave, *texts):
    lyrics = (f"<lyric><text>{text}</text></lyric>" for text in texts)
    return xml_text(*(xml_note(f"E{octave}", 2, lyric) for lyric in lyrics))


def test_figures_may_be_typed_as_the_lyrics_of_a_bass():
    stacks = [stack[:3] for stack in figured(sung(3, "6/5", "5/4 s", "64"))]
    assert stacks == [(0, 2, "6 5"), (2, 1, "5 4"), (3, 1, "#"), (4, 2, "6 4")]
    assert figured(sung(5, "6", "5", "4")) == figured(sung(3, "6", "7", "1")) == []


def test_an_attached_file_gives_its_figures_unless_the_score_has_them():
    own = parse(SAME_MUSIC["kern"], "own.krn")
    copy = read_annotations(SourceFile("copy.mei", SAME_MUSIC["MEI"].encode()), own.score)
    assert [layer.items for layer in copy.layers] == [layer.items for layer in own.annotations]
    assert not without_known_figures(copy, own.annotations).layers
    edited = SourceFile("copy.mei", SAME_MUSIC["MEI"].replace("♯", "3").encode())
    assert without_known_figures(read_annotations(edited, own.score), own.annotations).layers


def test_too_many_figures_are_refused(monkeypatch):
    monkeypatch.setattr("ingest.building.draft.MAX_STATED", 3)
    with pytest.raises(InputError, match="more than 3 figures and chord symbols"):
        parse(SAME_MUSIC["kern"])
