"""What the tests of figures and of chord symbols share."""

from tests.music import parse


def items(data, task):
    reading = parse(data)
    layers = [layer for layer in reading.annotations if layer.task == task]
    assert all(layer.source == "annotation" for layer in layers)
    return reading.score, [item for layer in layers for item in layer.items]


def warnings(data):
    return parse(data).score.warnings


def humdrum(*lines):
    """A line has commas between its spines."""
    end = ",".join("*-" for _ in lines[0].split(","))
    return "\n".join([*lines, end]).replace(",", "\t")


def mscx_text(*bars, part=""):
    body = "".join(f"<Measure><voice>{bar}</voice></Measure>" for bar in bars)
    score = f"<Score><Part><Staff/>{part}</Part><Staff>{body}</Staff></Score>"
    return f'<museScore version="4.20">{score}</museScore>'
