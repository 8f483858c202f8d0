"""Analyses of scores with first and second endings, in every format."""

import json
from itertools import product

import pytest

from ingest import SourceFile, read, read_annotations
from scoregraph.theory.pitch import class_name
from tests.music import parse

C, G6, F, D, AM = "c e g", "B d g", "c f a", "d f# a", "c e a"


def kern(music, meter="4/4", harm=False):
    """Words such as `=2`, `*>A1` and `2:c e g`, with bars between them. `;` starts a `**harm`."""
    lines = [["**kern", "**harm"], [f"*M{meter}"] * 2, ["*>A"] * 2]
    for word in music.split(" | "):
        if word[0] in "=*":
            lines.append([word, word])
            continue
        notes, _, label = word.partition(";")
        length, _, names = notes.rpartition(":")
        lines.append([" ".join((length or "1") + name for name in names.split()), label or "."])
    return "\n".join("\t".join(line[: 1 + harm]) for line in [*lines, ["=="] * 2, ["*-"] * 2])


def with_endings(numbers):
    one, two, three, four = numbers
    first = f"={one}!|: | {C} | ={two} | *>A1 | {G6}"
    return parse(kern(f"{first} | ={three}:|! | *>A2 | {F} | ={four} | *>B | {C}")).score


SHARED, NUMBERED_ON = with_endings("1223"), with_endings("1234")
LONG = parse(
    kern(
        f"=1 | {C} | =2 | *>A1 | {D} | =3 | {G6} | =4:|! | *>A2 | {AM} | =5 | {F} "
        f"| =6:|! | *>A3 | {F} | =7 | {G6} | =8 | *>B | {C}"
    )
).score
SPLIT = parse(
    kern(f"=1 | {C} | =2 | 2:{C} | = | *>A1 | 2:{G6} | =:|! | *>A2 | 2:{F} | =3 | *>B | {C}")
).score
UPBEATS = parse(
    kern(
        f"4:g | =1 | 2:{C} | =2 | *>A1 | 4:{G6} | =2:|! | *>A2 | 4:{F} | = | *>B | 4:{G6} "
        f"| =3 | 2:{C}",
        "2/4",
    )
).score
PLAIN = ["0 C: I", "4 C: V6", "8 C: IV64", "12 C: I"]
RETURNING = ["0 C: I", "4 G: I6", "8 C: IV64", "12 C: I"]


def attach(piece, *lines):
    return read_annotations(SourceFile("a", "\n".join(lines).encode()), piece)


def chords(piece, layer):
    return [f"{piece.quarters(x.onset_ticks):g} {x.chord.key}: {x.text}" for x in layer.items]


def said(piece, *lines):
    found = attach(piece, *lines)
    assert not found.warnings
    return chords(piece, found.layers[0])


def table(*labels):
    """A label at the start of each measure."""
    return ["mc,mc_onset,label", *(f"{mc},0,{x}" for mc, x in enumerate(labels, 1))]


def test_a_key_that_dcml_names_in_a_first_ending_ends_with_it():
    assert said(SHARED, *table("C.I", "V.I6", "IV64", "I")) == RETURNING


def test_each_ending_starts_in_the_key_before_them_and_the_key_of_the_last_goes_on():
    labels = table("C.I", "V.V", "I6", "vi6", "IV.I64", "IV64", "V.I6", "IV")
    assert "".join(x.split()[1][0] for x in said(LONG, *labels)) == "CGGCFCGG"


def test_dcml_inside_a_score_and_in_dezrann_has_the_same_keys():
    measure = (
        "<measure number='{}'>{}<harmony><function>{}</function></harmony><note><pitch>"
        "<step>C</step><octave>4</octave></pitch><duration>4</duration></note>{}</measure>"
    )
    bracket, labels = (
        "<barline><ending number='{}' type='{}'/></barline>",
        ["C.I", "V.I6", "IV64", "I"],
    )
    edges = [[bracket.format(n, kind) for kind in ("start", "stop")] for n in (1, 2)]
    edges = [["<attributes><divisions>1</divisions></attributes>", ""], *edges, ["", ""]]
    body = "".join(measure.format(n + 1, a, labels[n], b) for n, (a, b) in enumerate(edges))
    found = parse(f"<score-partwise><part id='P'>{body}</part></score-partwise>")
    assert chords(found.score, found.annotations[0]) == RETURNING
    raw = [{"type": "Harmony", "start": 4 * n, "tag": tag} for n, tag in enumerate(labels)]
    assert said(SHARED, json.dumps({"labels": raw})) == RETURNING


def test_a_table_whose_localkey_goes_on_is_believed():
    """So it is in the tables that 0.1.0 wrote, whose `quarterbeats` count all endings too."""
    header = "mc,quarterbeats,mc_onset,volta,label,localkey,harmony_source"
    rows = ["1,0,0,,C.I,I,", "2,4,0,1,IV.V6/V,IV,", "3,8,0,2,I64,IV,", "4,12,0,,V,IV,"]
    assert said(SHARED, header, *rows) == ["0 C: I", "4 F: V6/V", "8 F: I64", "12 F: V"]


@pytest.mark.parametrize(
    ("second", "last", "keys"), [("IV64", "I", "CGCC"), ("bVII64", "IV", "CGGG")]
)
def test_in_formats_without_a_rule_the_notes_tell_whether_the_key_goes_on(second, last, keys):
    tags = ["C: I", "G: I6", second, last]
    labels = [{"type": "Harmony", "start": 4 * n, "tag": tag} for n, tag in enumerate(tags)]
    romantext = [f"m{name} {tag}" for name, tag in zip(("1", "2a", "2b", "3"), tags, strict=True)]
    harm = second.replace("b", "-").replace("64", "c")
    music = (
        f"*C: | =1 | {C};I | =2 | *>A1 | *G: | {G6};Ib | =2:|! | *>A2 | {F};{harm} "
        f"| =3 | *>B | {C};{last}"
    )
    layers = [attach(SHARED, *x).layers[0] for x in (romantext, [json.dumps({"labels": labels})])]
    for layer in (*layers, parse(kern(music, harm=True)).annotations[0]):
        assert "".join(str(x.chord.key) for x in layer.items) == keys


def test_an_ending_without_a_label_has_the_chord_from_before_the_first():
    piece = parse(kern(f"=1 | {C} | =2 | *>A1 | {G6} | =2:|! | *>A2 | {C} | =3 | *>B | {F}")).score
    right = ["0 C: I", "4 G: I6", "8 C: I", "12 C: IV64"]
    assert said(piece, *table("C.I", "V.I6", "", "IV64")) == right
    assert said(piece, "m1 C: I", "m2a G: I6", "m3 C: IV64") == right


@pytest.mark.parametrize(
    ("labels", "pedals"),
    [
        (["C.I[I", "V6]", "IV64]", "I"], "CCC-"),
        (["C.I[I", "V6]", "IV64", "I"], "CC--"),
        (["C.I[I", "V6", "IV64", "I]"], "CCCC"),
        (["C.I", "V[V6", "I[IV64", "I]"], "-GCC"),
    ],
)
def test_a_pedal_point_may_start_or_end_in_each_ending(labels, pedals):
    found = attach(SHARED, *table(*labels))
    names = ("-" if x.pedal is None else class_name(x.pedal) for x in found.layers[0].items)
    assert ("".join(names), found.warnings) == (pedals, ())


@pytest.mark.parametrize("first", ["}", "}{"])
def test_a_phrase_that_ends_in_both_endings_is_one(first):
    form = attach(SHARED, *table("C.I{", f"V6{first}", "IV64}{", "I}")).layers[1]
    times = [(SHARED.quarters(x.onset_ticks), SHARED.quarters(x.arrival_ticks)) for x in form.items]
    assert times == [(0, 8), (8, 12)]


@pytest.mark.parametrize(
    ("numbers", "names"),
    [*product(["1223", "1234"], ["1 2a 2b 3", "1 2a 3b 4", "1 2 3 4"]), ("1234", "1 2a 2b 4")],
)
def test_the_analysis_and_the_score_may_number_the_endings_in_different_ways(numbers, names):
    piece = with_endings(numbers)
    texts = zip(names.split(), ["||: C: I", "V6:||", "IV64", "I"], strict=True)
    assert said(piece, *(f"m{name} {text}" for name, text in texts)) == PLAIN
    cells = zip(names.split(), ["C.I", "V6", "IV64", "I"], strict=True)
    rows = (f"{name[0]},0,{ {'a': 1, 'b': 2}.get(name[1:], '') },{text}" for name, text in cells)
    assert said(piece, "mn,mn_onset,volta,label", *rows) == PLAIN


def test_a_table_without_volta_starts_the_next_ending_where_it_steps_back():
    assert said(SHARED, "mn,mn_onset,label", "1,0,C.I", "2,0,V6", "2,0,IV64", "3,0,I") == PLAIN


def test_a_table_follows_measure_numbers_that_start_again():
    piece = parse(kern(f"=1 | {C} | =2 | {G6} | =1 | {F} | =2 | {C}")).score
    assert said(piece, "mn,mn_onset,label", "1,0,C.I", "2,0,V6", "1,0,IV64", "2,0,I") == PLAIN


def test_romantext_has_three_endings_of_two_measures_and_copies_from_them():
    lines = [
        "m1 C: I",
        "m2a V/V",
        "m3a V6 :||",
        "m2b vi6",
        "m3b IV64 :||",
        "m2c = m3b",
        "m3c = m3a",
    ]
    numerals = [x.split()[2] for x in said(LONG, *lines, "m4 = m1")]
    assert numerals == ["I", "V/V", "V6", "vi6", "IV64", "IV64", "V6", "I"]


def test_a_variant_of_a_second_ending_is_in_the_key_of_that_ending():
    lines = ["m1 C: I", "m2a G: I6", "m2b C: IV64", "m2bvar1 ii42", "m3 I"]
    (other,) = attach(SHARED, *lines).layers[0].items[2].alternatives
    assert (str(other.key), other.numeral) == ("C", "ii42")


def test_the_repeat_sign_parts_endings_that_the_score_has_no_brackets_for():
    piece = parse(kern(f"=1 | {C} | =2 | {G6} | =3:|! | {F} | =4 | {C}")).score
    assert said(piece, "m1 C: I", "m2a V6 :||", "m2b IV64", "m3 I") == PLAIN


def test_endings_may_start_in_the_midst_of_a_bar():
    right = ["0 C: I", "6 C: V6", "8 C: IV64", "10 C: I"]
    assert said(SPLIT, "m1 C: I", "m2a b3 V6 :||", "m2b b3 IV64", "m3 I") == right
    rows = ["1,0,,C.I", "2,1/2,1,V6", "2,1/2,2,IV64", "3,0,,I"]
    assert said(SPLIT, "mn,mn_onset,volta,label", *rows) == right


def test_a_short_second_ending_starts_on_the_downbeat():
    assert [UPBEATS.quarters(m.lead_ticks) for m in UPBEATS.measures] == [1, 0, 0, 0, 1, 0]
    lines = ["m1 C: I", "m2a V6 :||", "m2b IV64 b2 V6", "m3 I"]
    assert said(UPBEATS, *lines) == ["1 C: I", "3 C: V6", "4 C: IV64", "5 C: V6", "6 C: I"]


def test_romantext_that_0_1_0_wrote_counts_each_bar():
    note = "Note: The measures are numbered in the order in which they are written."
    assert said(SHARED, note, "m1 C: I", "m2 V6", "m3 IV64", "m4 I") == PLAIN
    found = said(UPBEATS, note, "m1 C: I", "m2 V6 b2 IV64", "m3 V6", "m4 I")
    assert [x.split()[0] for x in found] == ["1", "3", "4", "5", "6"]


def test_quarterbeats_skip_a_first_ending_whose_rows_are_named_as_lost():
    found = attach(SHARED, "quarterbeats,volta,label", "0,,C.I", ",1,V6", "4,2,IV64", "8,,I")
    assert chords(SHARED, found.layers[0]) == ["0 C: I", "8 C: IV64", "12 C: I"]
    assert "empty, as in a first ending, are left out (line 3)" in found.warnings[0]


def test_quarterbeats_count_only_the_second_of_three_endings():
    found = attach(LONG, "quarterbeats,label", "0,C.I", "4,vi6", "8,IV64", "12,I")
    assert [x.split()[0] for x in chords(LONG, found.layers[0])] == ["0", "12", "16", "28"]


def test_a_table_of_labels_keeps_its_chords_beside_a_column_of_cadences():
    found = attach(SHARED, "quarterbeats,label,cadence", "0,C.I,", "4,IV64,", "8,I|PC,PC")
    assert [[x.onset_ticks // 48 for x in layer.items] for layer in found.layers] == [
        [0, 8, 12],
        [12],
    ]


@pytest.mark.parametrize("column", ["quarterbeats", "quarterbeats_all_endings"])
def test_a_table_may_count_all_endings(column):
    assert said(SHARED, f"{column},label", "0,C.I", "4,V6", "8,IV64", "12,I") == PLAIN


@pytest.mark.parametrize(
    "lines",
    [
        ["quarterbeats,cadence", "8,PAC"],
        ["quarterbeats,cadence", "12,PAC"],
        ["quarterbeats_all_endings,cadence", "12,PAC"],
        ["quarterbeats,quarterbeats_all_endings,cadence", "8,12,PAC"],
        ["mn,mn_onset,cadence", "3,0,PAC"],
    ],
)
def test_a_table_of_cadences_has_the_same_places(lines):
    assert [SHARED.quarters(x.onset_ticks) for x in attach(SHARED, *lines).layers[0].items] == [12]


def test_a_table_of_notes_has_its_upbeat_and_short_endings_from_quarterbeats_alone():
    rows = ["1,0,,1/4", "2,1,,1/2", "3,,1,1/2", "4,4,2,1/2", "5,6,,1/4", "6,7,,3/4"]
    lines = ["mc,quarterbeats,volta,duration,mc_onset,timesig,midi,tpc"]
    text = "\n".join(lines + [f"{row},0,3/4,60,0" for row in rows]).replace(",", "\t")
    piece = read(SourceFile("a.notes.tsv", text.encode())).score
    assert [piece.quarters(m.duration_ticks) for m in piece.measures] == [1, 3, 2, 2, 1, 3]


@pytest.mark.parametrize("piece", [SHARED, NUMBERED_ON], ids=["shared", "numbered on"])
def test_a_table_may_name_endings_by_their_letters(piece):
    assert said(piece, "mn,mn_onset,label", "1,0,C.I", "2a,0,V6", "2b,0,IV64", "3,0,I") == PLAIN


def test_a_table_finds_the_upbeat_after_a_short_second_ending():
    rows = ["1,0,,C.I", "2,0,1,V6", "2,0,2,IV64", "2,1/4,,V6", "3,0,,I"]
    found = said(UPBEATS, "mn,mn_onset,volta,label", *rows)
    assert found == ["1 C: I", "3 C: V6", "4 C: IV64", "5 C: V6", "6 C: I"]
