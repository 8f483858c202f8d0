"""Features for telling voices apart, from pitch height and time alone."""

import numpy as np
from scipy.sparse import coo_array, csgraph
from scipy.sparse.linalg import eigsh

from learners.features.basic import Columns
from learners.features.texture import Texture
from scoregraph.model.relations import note_relations
from scoregraph.model.score import Score

VOICE_FEATURES = 10


def voice_features(score: Score, texture: Texture) -> Columns:
    """Identical notes are interchangeable. Counting them lets a network give each its own voice."""
    notes = score.notes
    # Notes that start and end together, from the lowest up.
    order = np.lexsort((notes.midi, notes.duration_ticks, texture.note_onset))
    midi, span = notes.midi[order], np.stack([texture.note_onset, notes.duration_ticks])[:, order]
    opens = np.append(True, np.diff(span).any(axis=0))
    closes, place, group = np.append(opens[1:], True), np.arange(len(midi)), np.cumsum(opens) - 1
    down, up = np.diff(midi, prepend=0), np.diff(midi, append=0)
    measure = score.locate(notes.onset_ticks).measure_index[order]
    mean = (np.bincount(measure, midi) / np.maximum(np.bincount(measure), 1))[measure]
    ends = np.array([m.offset_ticks for m in score.measures])[measure]
    columns = {
        "repeats an identical note": ~opens & (down == 0),
        "an identical note follows": ~closes & (up == 0),
        "equal notes below": np.log1p(place - place[opens][group]),
        "equal notes above": np.log1p(place[closes][group] - place),
        "distance to the equal note below": ~opens * np.minimum(down, 24) / 12,
        "distance to the equal note above": ~closes * np.minimum(up, 24) / 12,
        "distance to the lowest note": (midi - texture.bass[span[0]]) / 24,
        "distance to the highest note": (texture.top[span[0]] - midi) / 24,
        "height within the measure": (midi - mean) / 12,
        "held over the barline": notes.offset_ticks[order] > ends,
    }
    return {name: values[np.argsort(order)] for name, values in columns.items()}


def laplacian_features(score: Score, count: int) -> Columns:
    """The smoothest eigenvectors of the note graph's normalised Laplacian, after the first."""
    size = len(score.notes)
    edges = np.concatenate(list(note_relations(score.notes).values()), axis=1)
    graph = coo_array((np.ones(edges.shape[1]), tuple(edges)), shape=(size, size))
    laplacian = csgraph.laplacian((graph + graph.T).tocsr(), normed=True)
    if size <= 4 * count + 4:
        vectors = np.linalg.eigh(laplacian.toarray())[1]
    else:
        values, vectors = eigsh(laplacian.tocsc(), count + 1, sigma=-1e-4, v0=np.ones(size))
        vectors = vectors[:, values.argsort()]
    vectors = np.pad(vectors[:, 1 : count + 1], ((0, 0), (0, max(count + 1 - size, 0))))
    signed = vectors * np.where(vectors[0] < 0, -1, 1) * size**0.5
    return {f"eigenvector {index + 1}": column for index, column in enumerate(signed.T)}
