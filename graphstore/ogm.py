"""py2neo's object mapping for the graph, for reading. It needs the `py2neo` extra.

pac = Cadence.match(repository()).where(type="PAC", preferred=True).first()
[note.name for note in pac.notes]
"""

from py2neo.ogm import Model, Property, RelatedFrom, RelatedTo, Repository

from graphstore.connect import connect
from scoregraph.settings import Settings, load_settings


def repository(settings: Settings | None = None) -> Repository:
    """Connected to the database of a home, by default the one that the environment names."""
    database = connect(settings or load_settings())
    database.close()
    address = database.address
    return Repository(address.uri, auth=(address.user, address.password), name=address.database)


class Corpus(Model):
    __primarykey__ = "name"
    name = Property()
    credit, licence = Property(), Property()
    scores = RelatedTo("Score", "CONTAINS")


class Composer(Model):
    __primarykey__ = "name"
    name = Property()
    born, died, wikidata = Property(), Property(), Property()
    scores = RelatedFrom("Score", "BY")
    works = RelatedFrom("Work", "COMPOSED_BY")


class Work(Model):
    __primarykey__ = "id"
    id, title, catalogue = Property(), Property(), Property()
    composers = RelatedTo("Composer", "COMPOSED_BY")
    movements = RelatedFrom("Score", "MOVEMENT_OF")


class Score(Model):
    __primarykey__ = "id"
    id, title, year = Property(), Property(), Property()
    year_end, catalogue, movement = Property(), Property(), Property()
    idiom, idiom_reason, final, system, cleffing, mode = (Property() for _ in range(6))
    composers = RelatedTo("Composer", "BY")
    works = RelatedTo("Work", "MOVEMENT_OF")
    parts = RelatedTo("Part", "HAS_PART")
    measures = RelatedTo("Measure", "HAS_MEASURE")
    analyses = RelatedFrom("Analysis", "OF")


class Part(Model):
    id, name, lowest, highest = (Property() for _ in range(4))


class Measure(Model):
    number, onset, duration, time, fifths = (Property() for _ in range(5))
    repeat_start, repeat_end, ending, jumps, times = (Property() for _ in range(5))
    steps, last, repeat_of = Property(), Property(), Property()
    beats = RelatedTo("Beat", "HAS_BEAT")
    following = RelatedTo("Measure", "NEXT")
    played_next = RelatedTo("Measure", "PLAYED_NEXT")


class Beat(Model):
    number, onset, measure = Property(), Property(), Property()
    notes = RelatedTo("Note", "HAS_NOTE")
    following = RelatedTo("Beat", "NEXT")


class Note(Model):
    id, score_id, onset, duration, measure, beat = (Property() for _ in range(6))
    name, midi, part, staff, voice, grace = (Property() for _ in range(6))
    together = RelatedTo("Note", "ONSET")
    during = RelatedTo("Note", "DURING")
    follows = RelatedTo("Note", "FOLLOWS")
    after_silence = RelatedTo("Note", "SILENCE")
    line_next = RelatedTo("Note", "LINE_NEXT")
    voice_next = RelatedTo("Note", "VOICE_NEXT")
    chord_with = RelatedTo("Note", "CHORD_WITH")
    harmonies = RelatedFrom("Harmony", "COVERS")
    figures = RelatedFrom("Figures", "STANDS_ON")
    symbols = RelatedFrom("ChordSymbol", "SPANS")


class Word(Model):
    score_id, text, plain, verse, onset, duration, measure = (Property() for _ in range(7))
    notes = RelatedTo("Note", "SUNG_ON")
    following = RelatedTo("Word", "NEXT")


class Analysis(Model):
    task, source, preferred, author, model, label = (Property() for _ in range(6))


class Harmony(Model):
    score_id, onset, duration, measure, source, preferred, confidence = (
        Property() for _ in range(7)
    )
    numeral, key, tonicized_key, root, quality, inversion = (Property() for _ in range(6))
    six_four, changes, pedal, pivot_numeral, pivot_key, label = (Property() for _ in range(6))
    alternative_numerals, alternative_keys = Property(), Property()
    notes = RelatedTo("Note", "COVERS")
    following = RelatedTo("Harmony", "NEXT")
    played_next = RelatedTo("Harmony", "PLAYED_NEXT")


class Cadence(Model):
    score_id, onset, measure, source, preferred, confidence, type, key = (
        Property() for _ in range(8)
    )
    goal = Property()
    notes = RelatedTo("Note", "ARRIVES_ON")
    harmonies = RelatedTo("Harmony", "CLOSES_WITH")


class Figures(Model):
    score_id, onset, duration, measure, source, preferred = (Property() for _ in range(6))
    figures, text, held = Property(), Property(), Property()
    notes = RelatedTo("Note", "STANDS_ON")
    following = RelatedTo("Figures", "NEXT")


class ChordSymbol(Model):
    score_id, onset, duration, measure, source, preferred = (Property() for _ in range(6))
    text, root, quality, bass = (Property() for _ in range(4))
    notes = RelatedTo("Note", "SPANS")
    following = RelatedTo("ChordSymbol", "NEXT")


class KeySpan(Model):
    score_id, onset, duration, measure, source, preferred = (Property() for _ in range(6))
    key, confidence = Property(), Property()
    notes = RelatedTo("Note", "SPANS")
    following = RelatedTo("KeySpan", "NEXT")


class Pattern(Model):
    score_id, onset, duration, measure, source, preferred = (Property() for _ in range(6))
    kind, detail, confidence = Property(), Property(), Property()
    notes = RelatedTo("Note", "INVOLVES")
    harmonies = RelatedTo("Harmony", "OVER")


class Motif(Model):
    score_id, onset, measure, source, preferred = (Property() for _ in range(5))
    name, named_by, rank, text, pitches, intervals, durations = (Property() for _ in range(7))
    occurrences = RelatedFrom("Occurrence", "OCCURRENCE_OF")


class Occurrence(Model):
    score_id, onset, duration, measure, source, preferred = (Property() for _ in range(6))
    motif, rank, variation, transposition, confidence = (Property() for _ in range(5))
    motifs = RelatedTo("Motif", "OCCURRENCE_OF")
    notes = RelatedTo("Note", "MADE_OF")


class Segment(Model):
    score_id, onset, duration, source, preferred, level, label = (Property() for _ in range(7))
    function = Property()
    first_beats = RelatedTo("Beat", "STARTS_AT")
    last_beats = RelatedTo("Beat", "ENDS_AT")
