"""Refusing a change whose author saw other labels than those that stand there now."""

import re
from collections import Counter
from collections.abc import Callable, Sequence

from pydantic import BaseModel, ConfigDict, Field

from scoregraph.errors import ConflictError
from scoregraph.model.analysis import SPAN_TASKS, Analysis, Source
from scoregraph.model.document import Json, label_record
from scoregraph.model.ranges import TimeRange, range_of
from scoregraph.model.score import Score
from scoregraph.theory.figured_bass import figures_text
from scoregraph.theory.numerals import shown

_NAMED_AT_MOST = 3


class SeenLabel(BaseModel):
    """An item of the JSON document. Only the fields that are given are compared."""

    model_config = ConfigDict(allow_inf_nan=False)

    onset: float | None = Field(default=None, ge=0, le=1e9)
    duration: float | None = Field(default=None, ge=0, le=1e9)
    numeral: str | None = None
    changes: str | None = None
    key: str | None = None
    type: str | None = None
    goal: str | None = None
    roles: list[str] | None = None
    figures: list[str] | None = None
    text: str | None = None
    level: str | None = None
    label: str | None = None
    function: str | None = None
    kind: str | None = None
    motif: str | None = None
    notes: list[str] | None = None
    first: str | None = Field(default=None, alias="from", pattern=r"^n\d{1,9}$")
    second: str | None = Field(default=None, alias="to")
    source: Source | None = None
    author: str | None = None


Seen = list[SeenLabel]
Placed = tuple[TimeRange, Json]


def require_seen(
    score: Score,
    layer: Analysis,
    span: TimeRange,
    seen: Seen | None,
    *,
    concerns: Callable[[Json], bool] = lambda record: True,
    people_only: bool = False,
) -> None:
    """Refuse unless the layer's labels in the span, of those that it `concerns`, are as `seen`.

    With `people_only`, it is enough that she has seen the labels that are not a model's.
    """
    if seen is None:
        return
    there = (item for item in layer.items if _overlap(range_of(score, item), span))
    standing = [(range_of(score, item), label_record(score, layer, item)) for item in there]
    standing = [placed for placed in standing if concerns(placed[1])]
    claimed = [_placed(score, layer.task, label, span) for label in seen]
    claimed = [placed for placed in claimed if _overlap(placed[0], span) and concerns(placed[1])]
    unseen, gone = _unmatched(standing, claimed)
    if people_only:
        unseen, gone = [placed for placed in unseen if placed[1]["source"] != "model"], []
    if unseen or gone:
        first = min(start for (start, _), _ in unseen + gone)
        measure = score.measure_at(max(first, span[0])).number
        raise ConflictError(
            f"Other labels count in m. {measure}. You saw {_listed(gone or claimed)}, "
            f"and now there is {_listed(unseen)}. Look at them again.",
            [record for _, record in standing],
        )


def _overlap(one: TimeRange, other: TimeRange) -> bool:
    return one[0] < other[1] and other[0] < one[1]


def _placed(score: Score, task: str, label: SeenLabel, span: TimeRange) -> Placed:
    """A label that gives no place stands at the start of the span."""
    start, length = span[0], 1
    if label.onset is not None:
        start = round(label.onset * score.ticks_per_quarter)
    elif label.first and int(label.first[1:]) < len(score.notes):
        start = int(score.notes.onset_ticks[int(label.first[1:])])
    elif task == "motifs" and (note := _first_note(score, label)) is not None:
        start = int(score.notes.onset_ticks[note])
    if task in SPAN_TASKS and label.duration:
        length = max(round(label.duration * score.ticks_per_quarter), 1)
    said = label.model_dump(by_alias=True, exclude_none=True, exclude={"onset", "duration"})
    return (start, start + length), said


def _first_note(score: Score, label: SeenLabel) -> int | None:
    if label.notes and re.fullmatch(r"n\d{1,9}", label.notes[0]):
        note = int(label.notes[0][1:])
        return note if note < len(score.notes) else None
    return None


def _unmatched(
    standing: Sequence[Placed], claimed: Sequence[Placed]
) -> tuple[list[Placed], list[Placed]]:
    """The labels that she has not seen, and those that she saw and that are gone."""
    waiting = sorted(enumerate(claimed), key=lambda pair: pair[1][0], reverse=True)
    begun: dict[int, Placed] = {}
    unseen, found = [], set()
    for (start, end), record in sorted(standing, key=lambda placed: placed[0]):
        while waiting and waiting[-1][1][0][0] < end:
            begun.update([waiting.pop()])
        begun = {index: placed for index, placed in begun.items() if placed[0][1] > start}
        alike = {index for index, (_, said) in begun.items() if _agrees(said, record)}
        found |= alike
        if not alike:
            unseen.append(((start, end), record))
    return unseen, [placed for index, placed in enumerate(claimed) if index not in found]


def _agrees(said: Json, record: Json) -> bool:
    return all((record.get(name) or "") == (value or "") for name, value in said.items())


def _listed(labels: Sequence[Placed]) -> str:
    words = [_in_words(record) for _, record in labels]
    if all("motif" in record for _, record in labels):
        words = [f"{text} {n} times" if n > 1 else text for text, n in Counter(words).items()]
    more = f" and {len(words) - _NAMED_AT_MOST} more" if words[_NAMED_AT_MOST:] else ""
    return ", ".join(words[:_NAMED_AT_MOST]) + more or "nothing"


def _in_words(record: Json) -> str:
    if "numeral" in record:
        text = shown(record["numeral"], False, record.get("changes", ""))
        what = f"{record['key']}: {text}" if "key" in record else text
    elif "figures" in record:
        what = figures_text(record["figures"])
    elif "goal" in record:
        what = f"{record.get('type', 'a cadence')} on {record['goal']}"
    elif "motif" in record:
        what = f"motif {record['motif']}"
    elif "from" in record:
        what = f"a link from {record['from']} to {record.get('to')}"
    else:
        names = ("type", "kind", "level", "text", "key")
        what = next(filter(None, map(record.get, names)), "a label")
    if record.get("source") == "model":
        return f"{what} (predicted)"
    return f"{what} (by {record['author']})" if "author" in record else str(what)
