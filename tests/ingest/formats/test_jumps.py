"""Jumps, counts and tempo marks in each format. A measure is one note, named by its letter."""

import partitura
import pytest

from ingest import SourceFile, read_all
from ingest.building.jump_words import instruction_in
from ingest.formats.partitura.reader import read_partitura
from ingest.tempo.changes import tempo_changes

PITCHES = {"C": (60, 14), "D": (62, 16), "E": (64, 18), "F": (65, 13), "G": (67, 15)}


def read(text, **beside):
    return read_all(SourceFile("test", text.encode(), beside))[0].score


def played(score):
    names = score.notes.names()
    return "".join(names[position][0] for position in score.order.positions)


def abc(music, header=""):
    return f"X:1\nM:4/4\nL:1\n{header}K:C\n{music}\n"


def kern(*lines):
    return "\n".join(["**kern", "*M4/4", *lines, "*-", ""])


def words(text):
    return f"<direction><direction-type><words>{text}</words></direction-type></direction>"


def musicxml(*measures):
    """Each measure is its letter, and then any elements, with `{}` for the note among them."""
    body = ""
    for number, text in enumerate(measures, 1):
        pitch = f"<pitch><step>{text[0]}</step><octave>4</octave></pitch>"
        content = (text[1:] or "{}").format(f"<note>{pitch}<duration>4</duration></note>")
        start = "<attributes><divisions>1</divisions></attributes>"
        body += f'<measure number="{number}">{start}{content}</measure>'
    listed = '<part-list><score-part id="P"/></part-list>'
    return f'<score-partwise>{listed}<part id="P">{body}</part></score-partwise>'


def musescore(*measures):
    body = ""
    for text in measures:
        note = "<Note><pitch>{}</pitch><tpc>{}</tpc></Note>".format(*PITCHES[text[0]])
        chord = f"<Chord><durationType>whole</durationType>{note}</Chord>"
        body += f"<Measure>{text[1:]}<voice>{chord}</voice></Measure>"
    staff = f'<Part><Staff id="1"/></Part><Staff id="1">{body}</Staff>'
    return f'<museScore version="3.02"><Score>{staff}</Score></museScore>'


def marker(label):
    return f"<Marker><label>{label}</label></Marker>"


def jump(to, until, then="", more=""):
    labels = f"<jumpTo>{to}</jumpTo><playUntil>{until}</playUntil><continueAt>{then}</continueAt>"
    return f"<Jump>{labels}{more}</Jump>"


def mei(*measures, expansion=""):
    """Each measure is a section, whose id is its letter."""
    body = expansion and f'<expansion plist="{" ".join(f"#{x}" for x in expansion)}"/>'
    for text in measures:
        note = f'<note pname="{text[0].lower()}" oct="4" dur="1"/>'
        measure = f'<measure><staff n="1"><layer>{note}</layer></staff>{text[1:]}</measure>'
        body += f'<section xml:id="{text[0]}">{measure}</section>'
    staves = '<scoreDef meter.count="4" meter.unit="4"><staffGrp><staffDef n="1"/></staffGrp>'
    score = f"<score>{staves}</scoreDef><section>{body}</section></score>"
    return f"<mei><music><body><mdiv>{score}</mdiv></body></music></mei>"


def mark(function):
    return f'<repeatMark func="{function}" tstamp="{1 if function == "segno" else 5}"/>'


REPEAT = '<barline><repeat direction="backward" {}/></barline>'
DA_CAPO = musicxml('C{}<sound fine="yes"/>', 'D{}<sound dacapo="yes"/>')
CODA = "<direction><direction-type><coda/></direction-type></direction>"

CASES = {
    "MusicXML's sounds": (DA_CAPO, "CDC"),
    "MusicXML's count": (musicxml("C{}" + REPEAT.format('times="3"'), "D"), "CCCD"),
    "a repeat after the jump": (
        musicxml("C{}" + words("Fine") + REPEAT.format('after-jump="yes"'), "D{}" + words("D.C.")),
        "CCDCC",
    ),
    "two coda signs": (
        musicxml("C{}" + CODA, "D", "E{}" + words("D.C. al Coda"), "F" + CODA + "{}"),
        "CDECF",
    ),
    "the first of two named segnos": (
        musicxml('C<sound segno="a"/>{}', 'D<sound segno="b"/>{}<sound fine="yes"/>',
                 'E{}<sound dalsegno="a"/>'),
        "CDECD",
    ),
    "MuseScore's coda": (
        musescore("C", "D" + marker("segno") + marker("coda"), "E" + jump("segno", "coda", "codab"),
                  "F" + marker("codab")),
        "CDEDF",
    ),
    "MuseScore's repeats": (
        musescore("C<endRepeat>3</endRepeat>" + marker("fine"),
                  "D" + jump("start", "fine", more="<playRepeats>1</playRepeats>")),
        "CCCDCCC",
    ),
    "MEI's marks": (mei("C", "D" + mark("segno") + mark("fine"), "E" + mark("dalSegno")), "CDED"),
    "MEI's words": (mei('C<dir tstamp="4">Fine</dir>', 'D<dir tstamp="3">D. C.</dir>'), "CDC"),
    "MEI's expansion": (mei("C", "D", "E", expansion="CDCE"), "CDCE"),
    "kern's list": (kern("*>[A,B,A]", "*>A", "1c", "=2", "*>B", "1d", "=="), "CDC"),
    "kern's count": (kern("*>[A,A,A,B]", "*>A", "1c", "=:|!", "*>B", "1d", "=="), "CCCD"),
    "kern's comments, where the list has no da capo": (
        kern("*>[A,A,B]", "*>A", "1c", "=:|!", "*>B", "! Trio", "1d", "! Menuetto D.C.", "=="),
        "CCDC",
    ),
    "kern's layout text": (
        kern("!LO:TX:a:t=Fine", "1c", "=2||", "1d", "=3", "!!LO:TX:b:t=D.C. al fine", "1e", "=="),
        "CDEC",
    ),
    "ABC's decorations": (abc("C|SD!dacoda!|E!D.S.alcoda!||OF|]"), "CDEDF"),
    "ABC's parts": (abc("P:A\nC:|\nP:B\nD|\nP:C\nE|]", "P:(AB)A.C\n"), "CCDCCE"),
    "a count in words": (abc('|:C"^3x":|D|]'), "CCCD"),
    "a fine after its barline": (abc('C||"^Fine"D|E|F"^D.C."|]'), "CDEFC"),
    "words that start early": (abc('C"^Fine"||D|"^Menuetto da capo"E|F|G|]'), "CDEFGC"),
    "two trios": (abc('C:|"^Trio I"D"^D.C."||"^Trio II"E"^Menuetto D.C."|]'), "CCDCEC"),
    "a coda after the minuet": (abc('C||"^Trio"D"^D.C. e poi la Coda"||"^Coda"E|]'), "CDCE"),
    "a named part": (abc('C||"^Scherzo"D||"^Trio"E"^Scherzo da capo"|]'), "CDED"),
    "the sign twice": (abc('C|SD"^Fin"||E|FS|]'), "CDEFD"),
    "the sign twice, at a repeat": (abc("C|:SD|E:|SF|]"), "CDEDEF"),
    "a part twice without a repeat sign": (abc("P:A\nC|\nP:B\nD|]", "P:A2B\n"), "CCD"),
    "da capo up to the sign": (abc('C|SD|E"^D.C. al Segno e poi la Coda"||F|]'), "CDECF"),
}  # fmt: skip


@pytest.mark.parametrize(("text", "expected"), CASES.values(), ids=CASES)
def test_the_order_is_read(text, expected):
    score = read(text)
    assert (played(score), score.warnings) == (expected, ())


@pytest.mark.parametrize(
    ("text", "expected", "warning"),
    [
        (abc('HC||D|E"^D.C."|]'), "CDEC", "taken to end at a fermata (measure 1)"),
        (abc('C||[K:F]D|E"^D.C."|]'), "CDEC", "before a new key signature (measure 1)"),
        (abc('C|D"^D.S."|]'), "CD", "without a segno is not followed (measure 2)"),
        (abc("P:A\nC|\nP:B\nD|]", "P:AXB\n"), "CD", "order of parts that cannot be read"),
        (mei("C", "D", expansion="CX"), "CD", "<expansion> that cannot be read"),
        (kern("*>[A,B]", "*>A", "1c", "=:|!", "*>B", "1d", "=="), "CCD", "list of sections"),
    ],
    ids=["fermata", "key", "no segno", "parts", "expansion", "list"],
)
def test_what_is_guessed_or_left_has_a_warning(text, expected, warning):
    score = read(text)
    assert played(score) == expected
    assert [warning in found for found in score.warnings] == [True]


def test_dcmls_table_of_measures_has_jumps():
    notes = "mc\tmc_onset\tduration\tmidi\ttpc\n1\t0\t1\t60\t0\n2\t0\t1\t62\t2\n"
    table = b"mc\tact_dur\tmarkers\tjump_bwd\tplay_until\n1\t1\tFine.\t\t\n2\t1\t\tstart\tfine\n"
    assert played(read(notes, **{"a.measures.tsv": table})) == "CDC"


def test_partituras_jumps_are_read(tmp_path):
    fine, back = (
        words("").replace("</direction>", f'<sound {x}="yes"/></direction>')
        for x in ("fine", "dacapo")
    )
    (path := tmp_path / "a.xml").write_text(musicxml("C{}" + fine, "D{}" + back))
    assert played(read_partitura(partitura.load_musicxml(path))[0].score) == "CDC"


def test_a_score_keeps_its_id_when_it_gains_jumps():
    assert read(DA_CAPO).id == read(musicxml("C", "D")).id


@pytest.mark.parametrize(
    ("text", "sign"),
    [
        ("D.C.alfine", "da capo"), ("Men. da Capo senza replica", "da capo"),
        ("On reprend le Menuet", "da capo"), ("Von Anfang bis Fine", "da capo"),
        ("D.C. dal Segno al Fine", "dal segno"), ("Vom Zeichen", "dal segno"),
        ("(Fine.)", "fine"), ("To \U0001d10c", "to coda"), ("CODA", "coda"),
        ("dim. al fine", None), ("Wie zu Anfang", None), ("Capo 3", None),
        ("comme au commencement", None), ("D/C", None),
        ("tacet on D.S.", None), ("Washington, D.C.", None), ("jusqu'à la fin", None),
    ],
)  # fmt: skip
def test_words_are_a_jump_only_if_they_tell_the_player_so(text, sign):
    assert instruction_in(text).sign == sign


def test_all_tempo_marks_are_kept_and_played():
    music = 'C|"^rit."D|"^dolce"E|[Q:"Presto" 1/2=90]F|"^Meno mosso"G|"^Tempo I"C|]'
    score = read(abc(music, 'Q:"Andante" 3/8=40\n'))
    marks = [(score.quarters(x.onset_ticks), x.text, x.quarters_per_minute) for x in score.marks]
    assert marks == [
        (0, "Andante ♩. = 40", 60), (4, "rit.", None), (12, "Presto \U0001d15e = 90", 180),
        (16, "Meno mosso", None), (20, "Tempo I", None),
    ]  # fmt: skip
    assert [round(rate) for _, rate in tempo_changes(score)] == [60, 180, 157, 60]
