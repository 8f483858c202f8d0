"""Under which author and file name the annotations that arrive together are stored."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from pathlib import PurePath

from graphstore.analyses.headers import Header
from scoregraph.model.analysis import ITEM_TYPES, Analysis


def as_stored(
    layers: Sequence[Analysis], stored: Sequence[Header], credit: str | None
) -> list[Analysis]:
    """The layers, one for each task and maker, without combined ones and without conversions.

    A file that names nobody gets the name of its uploader's token, or else the `credit`. It may
    be another person's, so it replaces none. Nor does a misfit replace one that fits.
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
            elif not layer.fits:
                layer = _with_free_name(layer, own, [x for x in stored if x.layer.fits])
        named[layer.task, layer.maker] = layer
    return list(named.values())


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
    numbers, named = count(2), layer
    while any(
        x.layer.maker == named.maker and (x.layer.task, x.digest) not in said for x in stored
    ):
        named = replace(layer, file=f"{layer.file} ({next(numbers)})")
    return named
