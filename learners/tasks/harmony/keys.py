"""Keys without chords, for a single melody."""

from collections.abc import Iterable, Mapping
from itertools import groupby

import numpy as np

from learners.decoding.calibration import calibrate
from learners.decoding.viterbi import best_path
from learners.task import Evidence
from learners.tasks.harmony.committee import Head
from learners.tasks.harmony.decoder import DEFAULTS, key_scores
from scoregraph.model.analysis import KeySpan
from scoregraph.theory.pitch import Key


def decode_keys(head: Head, evidence: Evidence, decoding: Mapping[str, float]) -> list[KeySpan]:
    """The keys that the harmonies would stand in."""
    scores, costs = key_scores(head, evidence.outputs["harmony"], DEFAULTS | dict(decoding))
    path, sample = best_path(scores, costs), evidence.sample
    shares = calibrate(np.exp(scores[np.arange(len(path)), path]), decoding)
    lengths = np.diff(sample.onset_ticks, append=evidence.score.duration_ticks)
    tonics = path // 2 - sample.onset_shift
    rows = np.stack([sample.onset_ticks, lengths, tonics, path % 2], axis=1).tolist()
    return joined(
        KeySpan(onset, length, Key(tonic, bool(minor)), share)
        for (onset, length, tonic, minor), share in zip(rows, shares.tolist(), strict=True)
    )


def joined(spans: Iterable[KeySpan]) -> list[KeySpan]:
    """One span for each run in one key, with its mean confidence."""
    found = []
    for key, run in groupby((x for x in spans if x.duration_ticks), key=lambda span: span.key):
        own = list(run)
        length = own[-1].offset_ticks - own[0].onset_ticks
        share = sum((span.confidence or 0) * span.duration_ticks for span in own) / length
        found.append(KeySpan(own[0].onset_ticks, length, key, round(share, 4)))
    return found
