"""A score's search columns, as they come back from the store."""

import numpy as np

from graphstore.search.digest import Digest, digest_of
from tests.music import exercise


def test_a_digest_comes_back_whole_and_its_equal_columns_share_their_memory():
    piece, layer, _ = exercise(0)
    digest = digest_of(piece, [layer])
    columns = Digest.from_bytes(digest.to_bytes()).columns
    assert columns.keys() == digest.columns.keys()
    for name, values in digest.columns.items():
        np.testing.assert_array_equal(columns[name], values, strict=True)
    onsets = columns["preferred harmony.onset"]
    assert len(onsets) == len(layer.items)
    assert onsets is columns["annotation harmony.onset"]
    assert not onsets.flags.writeable
