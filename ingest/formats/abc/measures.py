"""The measures of an ABC tune, from those that each of its voices has counted."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from ingest.building.directions import Direction
from ingest.building.draft import Bar, Draft, Head, Sign
from ingest.building.local_meters import fit_local_meters
from ingest.building.meter_groups import choose_meters
from ingest.building.overhangs import let_notes_overhang
from ingest.building.signatures import IRREGULAR, Signatures
from ingest.building.stated import Stated
from ingest.formats.abc.voice import Voice
from scoregraph.limits import check_measure_count


def lay_out_measures(draft: Draft, voices: Sequence[Voice]) -> None:
    """Give the draft its measures. The voices sound together, measure by measure."""
    draft.bars = []
    for voice in voices:
        voice.close()
        while voice.bars and not voice.bars[-1].length:
            voice.bars.pop()
    voices = [voice for voice in voices if voice.bars]
    if not voices:
        return
    for voice in voices:
        _add_missing_barlines(draft, voice)
    _share_barlines(draft, voices)
    signatures = Signatures()
    for voice in voices:
        transposition = voice.settings.transposition_fifths
        for index, own in enumerate(voice.bars):
            _merge(draft.bar(index), own)
            signatures.add((voice.part, 1), index, own.fifths or 0, transposition)
        irregular = next((i for i, bar in enumerate(voice.bars) if bar.fifths is None), None)
        if irregular is not None:
            draft.remark(IRREGULAR, irregular)
    if (shortest := min(len(voice.bars) for voice in voices)) < len(draft.bars):
        draft.remark("A voice has fewer measures than the others, and ends early", shortest)
    signatures.settle(draft)
    meters = {
        (i, v.part, 1): bar.meter for v in voices for i, bar in enumerate(v.bars) if bar.meter
    }
    groups = {meter: group for voice in voices for meter, group in voice.meter_groups.items()}
    choose_meters(
        draft, {i: groups[b.meter] for i, b in enumerate(draft.bars) if b.meter in groups}
    )
    fit_local_meters(draft, meters)
    draft.keep_inside()
    let_notes_overhang(draft)
    has_upbeat = draft.bars[0].length < draft.meters()[0].quarters
    for index, bar in enumerate(draft.bars):
        bar.number = str(index + (not has_upbeat))


def _merge(bar: Bar, own: Bar) -> None:
    bar.length, bar.meter = max(bar.length, own.length), bar.meter or own.meter
    bar.unmetered, bar.ending = bar.meter is None, bar.ending or own.ending
    bar.repeat_start |= own.repeat_start
    bar.repeat_end |= own.repeat_end


def _add_missing_barlines(draft: Draft, voice: Voice) -> None:
    """Split a measure that is as long as several, and a voice that has no barlines at all."""
    bars: list[Bar] = []
    for bar in voice.bars:
        full = bar.meter.quarters if bar.meter else bar.length
        if bar.length <= full or (bar.length % full and len(voice.bars) > 1):
            bars.append(bar)
            continue
        draft.remark("Barlines that the meter asks for are added", len(bars))
        count = math.ceil(bar.length / full)
        check_measure_count(len(bars) + count)
        for index in range(count):
            piece = replace(bar, length=min(full, bar.length - index * full))
            piece.repeat_start &= index == 0
            piece.repeat_end &= index == count - 1
            bars.append(piece)
    if len(bars) > len(voice.bars):
        _rebar(draft, voice, bars)


def _share_barlines(draft: Draft, voices: Sequence[Voice]) -> None:
    """A voice that is as long as another but has fewer barlines takes that one's."""
    model = max((voice.bars for voice in voices), key=len)
    total = sum(bar.length for bar in model)
    for voice in voices:
        if len(voice.bars) < len(model) and sum(bar.length for bar in voice.bars) == total:
            _rebar(draft, voice, model)


def _rebar(draft: Draft, voice: Voice, model: list[Bar]) -> None:
    old, new = (
        list(accumulate((bar.length for bar in bars[:-1]), initial=0))
        for bars in (voice.bars, model)
    )
    items: list[Head | Sign | Stated | Direction] = [x for x in draft.heads if x.part == voice.part]
    items += [direction for direction in draft.directions if direction.part == voice.part]
    items += [symbol for symbol in draft.stated if symbol.place[0] == voice.part]
    items += [sign for sign in draft.signs if sign.place[0] == voice.part]
    for item in items:
        if item.bar < len(old):
            time = old[item.bar] + item.position
            item.bar = bisect_right(new, time) - 1
            item.position = time - new[item.bar]
        else:
            item.bar = len(new)
    voice.bars = [
        replace(bar, fifths=voice.bars[bisect_right(old, start) - 1].fifths)
        for bar, start in zip(model, new, strict=True)
    ]
