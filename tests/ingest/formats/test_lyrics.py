"""Syllables and their verses, wherever a file puts them."""

import pytest

from scoregraph.model.lyrics import verses_of
from tests.ingest.formats.snippets import mei, mei_note, mscx, mscx_chord, xml, xml_note


def sung(piece):
    names = piece.notes.names()
    return [(m.text, m.verse, names[m.note]) for m in piece.marks if m.kind == "lyric"]


def lyric(text, attributes=""):
    return f"<lyric {attributes}><text>{text}</text></lyric>"


@pytest.mark.parametrize(
    ("attribute", "inside"),
    [
        ("", '<verse><syl wordpos="i">Glo</syl></verse><verse><syl>Sing</syl></verse>'),
        (
            "",
            '<verse n="la"><syl con="d">Glo</syl></verse><verse n="en"><syl>Sing</syl></verse>',
        ),
        ('syl="Glo-//Sing"', ""),
    ],
)
def test_the_words_of_an_mei_note_or_chord_are_on_its_top_note(attribute, inside):
    chord = f"<chord {attribute}>{mei_note('e4')}{mei_note('c4')}{inside}</chord>"
    for music in (chord, mei_note("e4", 4, attribute, inside)):
        assert sung(mei(music)) == [("Glo-", 1, "E4"), ("Sing", 2, "E4")]


def test_figures_in_the_place_of_a_syllable_are_no_words():
    piece = mei(mei_note("c3", 2, 'syl="6 4"'))
    assert not sung(piece)
    assert not piece.warnings


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ('name="1"', 'name="2"'),
        ('name="de"', 'name="en"'),
        ('number="part2chorus"', 'number="part2verse2"'),
    ],
)
def test_a_verse_keeps_its_number_where_it_stands_alone(first, second):
    both = xml_note("C4", 1, lyric("eins", first) + lyric("one", second))
    piece = xml(both + xml_note("D4", 1, lyric("two", second)))
    assert sung(piece) == [("eins", 1, "C4"), ("one", 2, "C4"), ("two", 2, "D4")]


@pytest.mark.parametrize(
    "read",
    [
        lambda: xml(
            xml_note(
                "C4",
                2,
                "<lyric><syllabic>single</syllabic><text>a</text><elision/>"
                "<syllabic>begin</syllabic><text>mo</text></lyric>",
            )
        ),
        lambda: mei(
            mei_note("c4", inside='<verse><syl con="b">a</syl><syl wordpos="i">mo</syl></verse>')
        ),
        lambda: mscx(
            mscx_chord(
                60,
                extra="<Lyrics><syllabic>begin</syllabic><text>a<sym>lyricsElision</sym>mo</text></Lyrics>",
            )
        ),
    ],
)
def test_two_words_may_share_a_note(read):
    assert sung(read()) == [("a mo-", 1, "C4")]


def test_a_hyphen_that_a_new_system_repeats_does_not_part_the_word():
    piece = xml(xml_note("C4", 2, lyric("in-")), xml_note("D4", 2, lyric("-&#160;vade")))
    assert [word.text for word in verses_of(piece)[0]] == ["invade"]
