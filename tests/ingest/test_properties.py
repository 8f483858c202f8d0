"""Seeded properties of the parsers and of what they share."""

import contextlib
from fractions import Fraction

from hypothesis import given, settings
from hypothesis import strategies as st

from ingest import SourceFile, read_all, read_annotations
from ingest.building.ties import Tie, join_ties
from ingest.files.encoding import decode
from ingest.files.text import number, read_table
from ingest.formats.kern.tokens import UNITS, parse_note
from ingest.formats.mei.writer import to_mei
from scoregraph.errors import InputError
from scoregraph.model.notes import Note
from scoregraph.tables import to_csv
from scoregraph.theory.dcml import degree_key, degree_name
from scoregraph.theory.pitch import Key, alter_of, midi_of, step_of
from tests.ingest.annotations.test_reader import DCML, DEZRANN, PIECE, ROMANTEXT
from tests.ingest.formats.test_formats import KERN
from tests.ingest.formats.test_other_formats import MATCH, MSCX
from tests.music import exercise, midi, musicxml, pitch_array, played

SCORES = (
    musicxml("C4:2 E4+G4:2"), midi(played((0, 480, 60))), pitch_array(*exercise()), KERN.encode(),
    to_mei(PIECE).encode(), MSCX.encode(), MATCH.encode(), b"X:1\nL:1/4\nK:D\nA|F F-|F F|]\n",
    b"mc\tmc_onset\tduration\ttpc\tmidi\n1\t0\t1/4\t1\t67\n",
)  # fmt: skip
damage = st.tuples(st.floats(0, 1), st.integers(0, 20), st.binary(max_size=3))
keys = st.builds(Key, st.integers(-9, 12), st.booleans())


def damaged(data, place, cut, patch):
    start = int(place * len(data))
    return SourceFile("file", data[:start] + patch + data[start + cut :])


@settings(max_examples=400)
@given(st.sampled_from(SCORES), damage)
def test_a_damaged_score_gives_notes_within_its_measures_or_an_input_error(data, how):
    with contextlib.suppress(InputError):
        for piece in (reading.score for reading in read_all(damaged(data, *how))):
            assert (piece.notes.offset_ticks <= piece.duration_ticks).all()


@settings(max_examples=150)
@given(st.sampled_from([ROMANTEXT, DCML, DEZRANN, "quarterbeats\tcadence\n7\tPAC\n"]), damage)
def test_a_damaged_annotation_gives_labels_within_the_score_or_an_input_error(text, how):
    with contextlib.suppress(InputError):
        for layer in read_annotations(damaged(text.encode(), *how), PIECE).layers:
            assert all(0 <= item.onset_ticks < PIECE.duration_ticks for item in layer.items)


@given(st.integers(-12, 16), st.integers(1, 7), st.sampled_from([1, 2, 3, 4, 6, 7, 8, 20]))
def test_a_kern_note_has_its_pitch_and_value(tpc, octave, value):
    letter, alter = step_of(tpc), alter_of(tpc)
    letters = letter.lower() * (octave - 3) + letter * (4 - octave)
    note = parse_note(f"({value}.{letters}{'#' * alter}{'-' * -alter}L")
    assert (note.pitch, note.duration) == ((midi_of(tpc, octave), tpc), Fraction(6 * UNITS, value))


@given(st.lists(st.tuples(st.integers(1, 4), st.sampled_from([60, 62]), st.booleans())))
def test_ties_neither_lose_nor_add_time(line):
    heads, now = [], 0
    for length, pitch, _ in line:
        heads.append(Note(now, length, pitch, 0))
        now += length
    notes, owners = join_ties(heads, [Tie(tied) for *_, tied in line], [], 4)
    assert sum(note.duration_ticks for note in notes) == now
    for head, owner in zip(heads, owners, strict=True):
        assert notes[owner].midi == head.midi
        assert 0 <= head.onset_ticks - notes[owner].onset_ticks < notes[owner].duration_ticks


@given(keys, keys)
def test_a_dcml_degree_names_one_key(target, home):
    assert degree_key(degree_name(target, home), home) == target


@given(st.fractions(-1000, 1000, max_denominator=1000))
def test_a_fraction_is_read_exactly(value):
    assert number(str(value)) == value


@given(st.text("aé♭ \n", max_size=12), st.sampled_from(["utf-8-sig", "utf-16", "utf-32"]))
def test_text_is_the_same_in_every_unicode_encoding(text, encoding):
    assert decode(text.replace("\n", "\r\n").encode(encoding)) == text


@given(st.lists(st.from_regex(r'a[b,;"\t\n]{0,4}c', fullmatch=True), max_size=5))
def test_quoted_cells_come_back_whole(cells):
    table = read_table(decode(to_csv(["name", "n"], [[c, 1] for c in cells]).encode()), key="name")
    assert table.column("name") == cells
