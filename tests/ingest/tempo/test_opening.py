"""The tempo at which a score opens, in each format."""

import mido
import pytest

from ingest import read_all
from ingest.files.containers import packed
from ingest.files.sources import SourceFile
from ingest.tempo.opening import Tempo, opening_tempo
from ingest.tempo.words import metronome_in, usual_tempo
from scoregraph.model.meter import Meter
from tests.music import midi, musicxml, played


def tempos(data):
    data = data.encode() if isinstance(data, str) else data
    return [opening_tempo(found.score) for found in read_all(SourceFile("test", data))]


def in_musicxml(*signs):
    plain = musicxml("C4:4 D4:4")
    return plain.replace(b"</attributes>", f"</attributes>{''.join(signs)}".encode(), 1)


def direction(inside):
    return f"<direction><direction-type>{inside}</direction-type></direction>"


def in_musescore(sign):
    note = "<Note><pitch>60</pitch><tpc>14</tpc></Note>"
    chord = f"<Chord><durationType>whole</durationType>{note}</Chord>"
    staff = f'<Staff id="1"><Measure><voice>{sign}{chord}</voice></Measure></Staff>'
    return (
        f'<museScore version="3.02"><Score><Part><Staff id="1"/></Part>{staff}</Score></museScore>'
    )


def mei_movement(sign, pitch="c", unit=4):
    staves = '<staffGrp><staffDef n="1" lines="5" clef.shape="G" clef.line="2"/></staffGrp>'
    music = f'<staff n="1"><layer><note pname="{pitch}" oct="4" dur="1"/></layer></staff>'
    definition = f'<scoreDef meter.count="{unit}" meter.unit="{unit}">{staves}</scoreDef>'
    section = f"<section><measure>{music}{sign}</measure></section>"
    return f"<mdiv><score>{definition}{section}</score></mdiv>"


def in_mei(*movements, header=""):
    head = f"<meiHead><workList><work>{header}</work></workList></meiHead>"
    body = f"<music><body>{''.join(movements)}</body></music>"
    return f'<mei xmlns="http://www.music-encoding.org/ns/mei">{head}{body}</mei>'


def in_kern(record="", sign="*", note="c"):
    return f"{record}\n**kern\n*M4/4\n{sign}\n=1\n1{note}\n==\n*-\n"


def in_abc(field, music="C8|", title="Tune"):
    return f"X:1\nT:{title}\nM:4/4\nL:1/8\n{field}K:C\n{music}\n\n"


def in_midi(onsets, per_minute):
    tempo = mido.MetaMessage("set_tempo", tempo=mido.bpm2tempo(per_minute))
    return midi([(0, tempo), *played(*((tick, tick + 480, 60) for tick in onsets))])


ADAGIO, SOUND = direction("<words>Adagio.</words>"), '<sound tempo="66"/>'
DOTTED = direction(
    "<metronome><beat-unit>quarter</beat-unit><beat-unit-dot/>"
    "<per-minute>c. 40</per-minute></metronome>"
)
HALVES = "<text>Presto <sym>metNoteHalfUp</sym> = 100</text>"


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (in_musicxml(ADAGIO, SOUND, DOTTED), Tempo(60, "metronome", "Adagio")),
        (in_musicxml(ADAGIO, SOUND), Tempo(66, "playback", "Adagio")),
        (packed("a.musicxml", in_musicxml(ADAGIO)), Tempo(54, "word", "Adagio")),
        (in_musicxml(direction("<words>dolce</words>"), '<sound tempo="0"/>'), None),
        (in_musescore(f"<Tempo>{HALVES}</Tempo>"), Tempo(200, "metronome", "Presto")),
        (in_musescore("<Tempo><tempo>1.5</tempo></Tempo>"), Tempo(90, "playback")),
        (in_musescore("<StaffText><text>Lent</text></StaffText>"), Tempo(54, "word", "Lent")),
        (in_mei(mei_movement('<tempo mm="60"/>', unit=2)), Tempo(120, "metronome")),
        (in_mei(mei_movement('<tempo mm="80" mm.unit="8" mm.dots="1"/>')), Tempo(60, "metronome")),
        (in_mei(mei_movement('<tempo midi.bpm="70"/>')), Tempo(70, "playback")),
        (in_mei(mei_movement(""), header="<tempo>Largo</tempo>"), Tempo(48, "word", "Largo")),
        (in_kern("!!!OMD: Allegro", "*MM152"), Tempo(152, "playback", "Allegro")),
        (in_kern("!!!OMD: Andante [eighth] = 120"), Tempo(60, "metronome", "Andante")),
        (in_kern(sign="!LO:TX:a:t=Presto"), Tempo(176, "word", "Presto")),
        (in_abc('Q:"Allegro" 3/8=80\n'), Tempo(120, "metronome", "Allegro")),
        (in_abc("Q:120\n"), Tempo(60, "metronome")),
        (in_abc('Q:"Andante"\n', "C8|C8|[Q:1/4=200]C8|"), Tempo(76, "word", "Andante")),
        (in_abc("", "C8|C8|C8|C8|[Q:1/4=40]C8|"), None),
        (in_midi([0, 480, 960], 72), Tempo(72, "playback")),
        (in_midi([7, 491, 953, 1447], 50), Tempo(50, "performance")),
    ],
    ids=lambda value: str(value) if isinstance(value, Tempo) else "",
)
def test_a_metronome_mark_counts_before_the_files_number_and_that_before_a_word(data, expected):
    assert tempos(data) == [expected]


@pytest.mark.parametrize(
    "data",
    [
        in_abc("Q:1/4=60\n") + in_abc("Q:1/4=90\n", "D8|", "Other"),
        in_kern(sign="*MM60") + in_kern(sign="*MM90", note="d"),
        in_mei(mei_movement('<tempo mm="60"/>'), mei_movement('<tempo mm="90"/>', "d")),
    ],
    ids=["abc", "kern", "mei"],
)
def test_each_movement_of_a_file_has_its_own_tempo(data):
    assert [tempo.quarters_per_minute for tempo in tempos(data)] == [60, 90]


def test_tempo_words_are_in_the_order_that_musicians_know():
    words = ["Sehr langsam", "Adagio", "Andante", "Mäßig", "Nicht zu geschwind", "Allegro moderato"]
    rates = [usual_tempo(text, Meter()) for text in (*words, "Allegro", "Allegro assai", "Presto")]
    assert rates == sorted(set(rates))
    assert usual_tempo("Allegro", Meter(2, 2)) > usual_tempo("Allegro", Meter())


@pytest.mark.parametrize(
    ("text", "quarters"), [("♩. = 60", 90), ("(♪ = ca. 120)", 60), ("h=50", 100), ("♩ = ♪", None)]
)
def test_a_metronome_mark_in_a_text_counts_its_own_note(text, quarters):
    assert metronome_in(text) == quarters
