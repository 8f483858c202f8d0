"""Under which author and file name the annotations that arrive together are stored."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import count
from pathlib import PurePath

from graphstore.analyses.headers import Header
from scoregraph.model.analysis import ITEM_TYPES, Analysis, Harmony, Item
from scoregraph.model.stated import STATED_TASKS

_FEW_LABELS = 8


def as_stored(
    layers: Sequence[Analysis],
    stored: Sequence[Header],
    credit: str | None,
    protected: Collection[object] = (),
) -> list[Analysis]:
    """The layers, one for each task and maker, without combined ones and without conversions.

    A file that names nobody gets the name of its uploader's token, or else the `credit`. It may
    be another person's, so it replaces none. Nor does a misfit replace one that fits, nor any
    file one whose maker is `protected`.
    """
    named = {}
    for layer in (layer for layer in layers if not layer.is_combined):
        own = [other for other in layers if other.maker == layer.maker]
        # A later manifest describes the same score anew, so its piece labels replace.
        if layer.source == "annotation" and layer.file and layer.task in ITEM_TYPES:
            if _is_conversion(own, layers):
                continue
            if layer.author is None:
                layer = _with_free_name(
                    replace(layer, author=layer.added_by or credit), own, stored
                )
            elif layer.maker in protected:
                layer = _with_free_name(layer, own, stored)
            elif not layer.fits:
                layer = _with_free_name(layer, own, [x for x in stored if x.layer.fits])
        named[layer.task, layer.maker] = layer
    return list(named.values())


def is_revision(old: Sequence[Analysis], new: Sequence[Analysis]) -> bool:
    """Whether a file has enough of another one's labels to be a later state of that.

    Two people's copies of a score have the same figures, so those count only where nothing else is.
    """
    analysed = [layer for layer in old if layer.task not in STATED_TASKS] or old
    before, after = ({_gist(x) for layer in file for x in layer.items} for file in (analysed, new))
    return len(before - after) <= max(_FEW_LABELS, len(before) / 2)


def _gist(item: Item) -> object:
    """A harmony is the same if it is only named in another key, or lasts longer."""
    return (item.onset_ticks, item.chord.root) if isinstance(item, Harmony) else item


def _is_conversion(own: Sequence[Analysis], layers: Sequence[Analysis]) -> bool:
    """Whether a later file in another format says all the same, and is not another person's."""
    ending = PurePath(str(own[0].file)).suffix
    later = layers[max(index for index, x in enumerate(layers) if x is own[-1]) + 1 :]
    said = {
        (x.task, x.digest)
        for x in later
        if x.file and PurePath(x.file).suffix != ending and own[0].author in (None, x.author)
    }
    return all((layer.task, layer.digest) in said for layer in own)


def _with_free_name(layer: Analysis, own: Sequence[Analysis], stored: Sequence[Header]) -> Analysis:
    """A file that must not replace a stored one of its name gets a number."""
    said = {(other.task, other.digest) for other in own}
    # A score's figures and symbols stay, also beside a file that does not bring them.
    untouched = set(STATED_TASKS) - {other.task for other in own}
    stored = [header for header in stored if header.layer.task not in untouched]
    numbers, named = count(2), layer
    while any(
        x.layer.maker == named.maker and (x.layer.task, x.digest) not in said for x in stored
    ):
        named = replace(layer, file=f"{layer.file} ({next(numbers)})")
    return named
