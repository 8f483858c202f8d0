"""How much of a score the labels of one file cover.

No format says where an analysis stops: a chord lasts until the next label, and the last one until
the end. So the notes decide whether the last chord is a long close or the analysis has broken off.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from scoregraph.model.analysis import Analysis, Cadence, Harmony, Item, Segment
from scoregraph.model.fit import chord_tone_share
from scoregraph.model.ranges import TimeRange, in_ranges
from scoregraph.model.score import Score

_SMALL_PART, _FEW_MEASURES = 1 / 8, 5
_GAP_MEASURES, _LONG_GAP_MEASURES = 4, 24
_SHARE_IN_A_FLOURISH, _SHARE_IN_A_CODA, _SHARE_ELSEWHERE = 0.45, 0.7, 0.85
"""The chord tones with which a last chord holds. The longer it lasts, the more it needs."""


def with_reach(
    score: Score, layers: Sequence[Analysis], stated: Mapping[str, int] | None = None
) -> list[Analysis]:
    """One file's layers with `from_ticks` and `until_ticks`, and nothing stretched beyond these.

    `stated` has, for a task, a time up to which the file itself says that it goes on. Layers
    that know their end already are left alone.
    """
    timed = [layer for layer in layers if _is_open(layer)]
    if not timed:
        return list(layers)
    last = {x.task: max(_last_tick(score, x), (stated or {}).get(x.task, 0) - 1) for x in timed}
    harmonies = [harmony for layer in timed for harmony in layer.of(Harmony)]
    if harmonies:
        end = _end_of_chords(score, harmonies[-1], last["harmony"], max(last.values()))
    else:
        end = _end_of_events(score, timed, max(last.values()))
    start = _start(score, harmonies or [x for layer in timed for x in layer.of(Segment)])

    def bounded(layer: Analysis) -> Analysis:
        own_end = end
        if last[layer.task] >= end:
            own_end = _end_of_events(score, [layer], last[layer.task])
        own_start = start if min(_onsets([layer])) >= start else 0
        return ended_at(score, replace(layer, from_ticks=own_start), own_end)

    return [bounded(layer) if _is_open(layer) else layer for layer in layers]


def with_gaps(score: Score, layers: Sequence[Analysis]) -> list[Analysis]:
    """One file's layers with the long passages in their midst that the analyst has left out.

    A section may well span such a passage, so form has no gaps. Nor have the score's figures.
    """
    chords = [harmony for layer in layers for harmony in layer.of(Harmony)]
    gaps = [gap for chord in chords[:-1] if (gap := _gap_in(score, chord))]
    starts = {start for start, _ in gaps}

    def cut(item: Item) -> Item:
        if isinstance(item, Harmony) and (start := _measure_end(score, item)) in starts:
            return replace(item, duration_ticks=min(item.duration_ticks, start - item.onset_ticks))
        return item

    def gapped(layer: Analysis) -> Analysis:
        if layer.task not in ("harmony", "cadence"):
            return layer
        own = tuple(x for x in gaps if not in_ranges(np.array(_onsets([layer])), [x]).any())
        return replace(layer, items=tuple(map(cut, layer.items)), gaps=own)

    return [gapped(layer) for layer in layers] if gaps else list(layers)


def _gap_in(score: Score, chord: Harmony) -> TimeRange | None:
    """The rest of a chord after its first measure, if that is long and has other notes."""
    if chord.duration_ticks < _GAP_MEASURES * score.ticks_per_quarter:
        return None
    start, end = _measure_end(score, chord), chord.offset_ticks
    count = _measures_with_notes(score, start, end) if start < end else 0
    if count < _GAP_MEASURES or (count < _LONG_GAP_MEASURES and _is_small(score, start, end)):
        return None
    held = replace(chord, onset_ticks=start, duration_ticks=end - start)
    return (start, end) if chord_tone_share(score.notes, [held]) < _SHARE_IN_A_CODA else None


def _measure_end(score: Score, chord: Harmony) -> int:
    return score.measure_at(chord.onset_ticks).offset_ticks


def ended_at(score: Score, layer: Analysis, end: int) -> Analysis:
    """The layer with its chords and segments ending by a time, which is no longer part of it."""
    if end >= score.duration_ticks:
        return layer
    items = [
        replace(item, duration_ticks=min(item.duration_ticks, end - item.onset_ticks))
        if isinstance(item, Harmony | Segment)
        else item
        for item in layer.items
    ]
    return replace(layer, items=tuple(items), until_ticks=end - 1)


def _is_open(layer: Analysis) -> bool:
    is_timed = any(isinstance(item, Harmony | Cadence | Segment) for item in layer.items[:1])
    return is_timed and layer.source == "annotation" and layer.until_ticks is None


def _onsets(layers: Sequence[Analysis]) -> list[int]:
    items = (item for layer in layers for item in layer.items)
    return [item.onset_ticks for item in items if isinstance(item, Harmony | Cadence | Segment)]


def _last_tick(score: Score, layer: Analysis) -> int:
    """The last time that a layer speaks of. An end at the score's end may be only implied."""
    spans: list[Harmony | Segment] = [*layer.of(Harmony), *layer.of(Segment)]
    ends = [span.onset_ticks + span.duration_ticks for span in spans]
    arrivals = [segment.arrival_ticks or 0 for segment in layer.of(Segment)]
    return max(*_onsets([layer]), *arrivals, *(x - 1 for x in ends if x < score.duration_ticks), 0)


def _end_of_chords(score: Score, chord: Harmony, last: int, last_of_file: int) -> int:
    """`chord` is the last one. A cadence or a phrase's end may come while it still holds."""
    end, whole = score.measure_at(last).offset_ticks, score.duration_ticks
    if not _measures_with_notes(score, end, whole):
        return whole
    if chord.offset_ticks < whole:
        return whole if _is_brief(score, end, whole) or _holds(score, chord, end, whole) else end
    if _holds(score, chord, end, whole):
        return whole
    later = score.measure_at(last_of_file).offset_ticks
    if later > end and _holds(score, chord, end, later):
        return later if _measures_with_notes(score, later, whole) else whole
    return end


def _holds(score: Score, chord: Harmony, start: int, end: int) -> bool:
    """Whether the notes between two times are enough like a chord to be its prolongation."""
    if not chord.chord.tones:
        return _is_brief(score, start, end)

    def share_from(ticks: int) -> float:
        held = replace(chord, onset_ticks=ticks, duration_ticks=end - ticks)
        return chord_tone_share(score.notes, [held])

    count = _measures_with_notes(score, start, end)
    is_tonic = chord.chord.root == chord.chord.key.tonic
    closes = is_tonic or share_from(score.measure_at(end - 1).onset_ticks) >= _SHARE_ELSEWHERE
    if not _is_small(score, start, end):
        least = _SHARE_ELSEWHERE
    elif count == 1 or (closes and count <= _FEW_MEASURES):
        least = _SHARE_IN_A_FLOURISH
    else:
        least = _SHARE_IN_A_CODA
    return share_from(start) >= least


def _end_of_events(score: Score, layers: Sequence[Analysis], last: int) -> int:
    """Cadences or sections have stopped if the rest is longer than any wait between them."""
    end, whole = score.measure_at(last).offset_ticks, score.duration_ticks
    longest_wait = np.diff([0, *sorted(_onsets(layers)), last]).max()
    has_stopped = whole - end > longest_wait and not _is_small(score, end, whole)
    return end if has_stopped and _measures_with_notes(score, end, whole) else whole


def _start(score: Score, spans: Sequence[Item]) -> int:
    """The start of the first labelled measure, unless only an upbeat or a few notes come before."""
    onsets = [span.onset_ticks for span in spans if isinstance(span, Harmony | Segment)]
    start = score.measure_at(min(onsets, default=0)).onset_ticks
    first = score.measures[0]
    after_upbeat = first.offset_ticks if first.lead_ticks else 0
    if not _measures_with_notes(score, after_upbeat, start):
        return 0
    return 0 if _is_brief(score, after_upbeat, start) else start


def _is_small(score: Score, start: int, end: int) -> bool:
    return _measures_with_notes(score, start, end) <= _SMALL_PART * len(score.measures)


def _is_brief(score: Score, start: int, end: int) -> bool:
    return _is_small(score, start, end) and _measures_with_notes(score, start, end) <= _FEW_MEASURES


def _measures_with_notes(score: Score, start: int, end: int) -> int:
    """The number of measures in which a note is struck between two times."""
    first, stop = score.notes.onset_ticks.searchsorted([start, end])
    return len(np.unique(score.locate(score.notes.onset_ticks[first:stop]).measure_index))
