"""The lists of notes of BPS-Motif and BPS-FH, and the tables of motifs beside them."""

import pytest

from ingest import read
from ingest.files.sources import SourceFile, find_scores
from ingest.reading import read_annotations
from scoregraph.errors import InputError
from tests.music import parse, score

HEADER = "onset,midi_number,morphetic_number,duration,staff_number,measure,type\n"
NOTES = """\
-1.0,67,64,1.0,0,0,a
0.0,48,53,3.0,1,1,
0.0,68,65,1.0,0,1,a
1.0,67,64,1.0,0,1,a
2.0,68,64,1.0,0,1,a
3.0,69,65,1.0,0,2,a
4.0,68,64,1.0,0,2,a
6.0,60,60,0.3333333,0,3,
6.3333333,62,61,0.6666667,0,3,
10.0,64,62,2.0,0,4,
12.0,60,60,3.0,0,5,
"""
MOTIFS = """\
motif	occurrence	onset	midi
A	1	-1.0	67
A	1	0.0	68
A	1	1.0	67
A	2	2.0	68
A	2	3.0	69
A	2	4.0	68
"""


def test_a_list_of_notes_has_its_upbeat_its_spelling_and_a_bar_that_begins_with_a_rest():
    piece = parse((HEADER + NOTES).encode()).score
    assert piece.notes.names()[:5] == ["G4", "C3", "Ab4", "G4", "G#4"]
    bars = [(m.number, piece.quarters(m.onset_ticks), str(m.meter)) for m in piece.measures]
    assert bars == [(str(n), start, "3/4") for n, start in enumerate([0, 1, 4, 7, 10, 13])]
    assert piece.notes.duration_ticks[7] * 3 == piece.ticks_per_quarter


def test_the_column_that_names_the_motifs_is_no_part_of_the_score():
    without_answers = "".join(line.rpartition(",")[0] + "\n" for line in NOTES.splitlines())
    reading = parse((HEADER + NOTES).encode())
    assert parse(without_answers.encode()).score.id == reading.score.id
    assert not reading.annotations


def test_a_bad_row_costs_only_itself_and_a_missing_name_not_even_that():
    piece = parse((HEADER + NOTES + "13.0,x,60,1.0,0,5,\n14.0,70, ,1.0,0,5,\n").encode()).score
    assert piece.notes.names()[-2:] == ["C4", "Bb4"]
    assert "(line 13)" in piece.warnings[1]
    assert "named anew (line 14)" in piece.warnings[2]


def test_a_folder_gives_the_notes_with_the_motifs_beside_them(tmp_path):
    (tmp_path / "02.notes.csv").write_text(HEADER + NOTES)
    (tmp_path / "02.motifs.tsv").write_text(MOTIFS + "A\t2\t5.0\t99\n")
    (found,) = find_scores(tmp_path)
    reading = read(found.load())
    first, second = reading.annotations[0].items
    assert (first.motif, first.notes, second.notes) == ("A", (0, 2, 3), (4, 5, 6))
    assert (second.variation, second.transposition) == (("transposed",), 1)
    assert "not in the score are left out (line 8)" in reading.score.warnings[-1]


def test_a_table_of_motifs_finds_its_notes_in_another_encoding_and_none_in_other_music():
    table = SourceFile("02.motifs.tsv", f"Sonata 2\n\n{MOTIFS}".encode())
    halved = score("r G4:1/2 G#4:1/2 G4:1/2 G#4:1/2 A4:1/2 G#4:1/2")
    (layer,) = read_annotations(table, halved).layers
    assert [x.notes for x in layer.items] == [(0, 1, 2), (3, 4, 5)]
    with pytest.raises(InputError, match="most of its notes are not in the score"):
        read_annotations(table, score("C4 D4 E4 G4"))
