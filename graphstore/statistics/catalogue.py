"""The tables that there are. Each is a function that lists its events in all scores."""

from collections.abc import Callable

from graphstore.search.corpus import Corpus
from graphstore.statistics import modal, motifs, sets, stated, tonal
from graphstore.statistics.events import Events, Options

TABLES: dict[str, Callable[[Corpus, Options], Events]] = {
    table.__name__: table
    for table in (
        tonal.chords,
        tonal.transitions,
        tonal.cadences,
        tonal.approaches,
        tonal.modulations,
        tonal.key_plans,
        tonal.patterns,
        tonal.details,
        tonal.disagreements,
        stated.figures,
        stated.symbols,
        stated.qualities,
        modal.modal_cadences,
        modal.goals,
        modal.degrees,
        modal.roles,
        modal.ranges,
        sets.sets,
        sets.melodic_sets,
        motifs.motifs,
        motifs.variations,
        motifs.motif_keys,
        motifs.motif_degrees,
        motifs.motif_sections,
        motifs.motif_words,
    )
}
