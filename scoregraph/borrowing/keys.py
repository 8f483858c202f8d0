"""The keys under which an index finds the scores that are worth comparing."""

import numpy as np

from scoregraph.borrowing.material import Material

MAX_KEYS = 1000
CANDIDATES = 30
"""A new score is compared with so many others."""
KEPT_TIES = 10
"""A tie is kept while either of its scores has it among so many of its strongest."""


def index_keys(material: Material) -> list[int]:
    """At most `MAX_KEYS` different numbers below 2**31, the rarest first."""
    codes, _, bits = material.figures()
    return [int(code) for code in codes[np.argsort(-bits, kind="stable")[:MAX_KEYS]]]
