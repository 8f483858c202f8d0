"""Small scores in each format, from the content of their measures."""

from tests.music import parse

_VALUES = {4: "whole", 2: "half"}


def xml_note(name, quarters=2, extra=""):
    """`r` is a rest."""
    what = f"<pitch><step>{name[0]}</step><octave>{name[1:]}</octave></pitch>"
    what = "<rest/>" if name == "r" else what
    return f"<note>{what}<duration>{quarters * 2:g}</duration>{extra}</note>"


def xml_text(*bars, time="<beats>2</beats><beat-type>4</beat-type>", listed=""):
    start = f"<attributes><divisions>2</divisions><time>{time}</time></attributes>" if time else ""
    body = "".join(
        f'<measure number="{n}">{start * (n == 1)}{bar}</measure>' for n, bar in enumerate(bars, 1)
    )
    parts = f'<part-list><score-part id="P">{listed}</score-part></part-list>'
    return f'<score-partwise version="4.0">{parts}<part id="P">{body}</part></score-partwise>'


def xml(*bars, **details):
    return parse(xml_text(*bars, **details)).score


def mei_note(name, value=4, extra="", inside=""):
    return f'<note pname="{name[0]}" oct="{name[1]}" dur="{value}" {extra}>{inside}</note>'


def mei_bar(*layers, events="", extra=""):
    body = "".join(f'<layer n="{n}">{layer}</layer>' for n, layer in enumerate(layers, 1))
    return f'<measure {extra}><staff n="1">{body}</staff>{events}</measure>'


def mei_text(*bars, meter='<meterSig count="2" unit="4"/>', staff="", in_staff=""):
    """A bar that is no `<measure>` or `<ending>` is the content of a layer."""
    body = "".join(b if b.startswith(("<measure", "<ending")) else mei_bar(b) for b in bars)
    staves = f'<staffGrp><staffDef n="1" lines="5" {staff}>{in_staff}</staffDef></staffGrp>'
    score = f"<score><scoreDef>{meter}{staves}</scoreDef><section>{body}</section></score>"
    namespace = 'xmlns="http://www.music-encoding.org/ns/mei" meiversion="5.0"'
    return f"<mei {namespace}><music><body><mdiv>{score}</mdiv></body></music></mei>"


def mei(*bars, **details):
    return parse(mei_text(*bars, **details)).score


def mscx_chord(midi, quarters=4, note="", extra=""):
    head = f"<Note><pitch>{midi}</pitch>{note}</Note>"
    return f"<Chord><durationType>{_VALUES[quarters]}</durationType>{extra}{head}</Chord>"


def mscx(*bars, staff=""):
    """A bar that is no `<Measure>` or frame is the content of a voice."""
    whole = ("<Measure>", "<VBox>")
    body = "".join(
        b if b.startswith(whole) else f"<Measure><voice>{b}</voice></Measure>" for b in bars
    )
    score = f"<Score><Part><Staff>{staff}</Staff></Part><Staff>{body}</Staff></Score>"
    return parse(f'<museScore version="4.20">{score}</museScore>').score


def kern(tokens):
    """One spine, with spaces for the ends of lines."""
    return parse("\n".join(["**kern", *tokens.split(), "*-"])).score


def abc(music, meter="2/4"):
    return parse(f"X:1\nM:{meter}\nL:1/4\nK:C\n{music}\n").score


def names(piece):
    return " ".join(piece.notes.names())
