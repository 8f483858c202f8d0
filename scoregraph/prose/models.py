"""What a model's task, its figures and the short names of its corpora mean, in plain words."""

import re

from scoregraph.prose.sentences import CADENCE_NAMES

TASKS = {
    "harmony": "Finds the keys and the Roman numerals.",
    "cadence": "Finds where cadences arrive, and their types.",
    "keys": "Finds the keys of a single melody, with the harmony model.",
    "form": "Finds where phrases, themes and sections begin.",
    "lines": "Joins the notes into melodic lines, one note at a time.",
    "patterns": "Finds schemata, sequences, suspensions and other patterns.",
    "motifs": "Finds the motifs of a piece, and where each of them comes.",
    "voices": "Sorts the notes of a piano piece into voices, as an engraver would.",
    "chords": "Decides which notes of a piano piece share a stem.",
    "staves": "Puts each note of a piano piece on the upper or the lower staff.",
    "spelling": "Gives the notes of a MIDI file their names, and the piece its key signatures.",
    "composer": "Says which of the composers that it knows a piece is most like.",
    "difficulty": "Grades a piano piece by the levels of Bartók's Mikrokosmos.",
}

CORPORA = {
    "asap": "ASAP, piano works from Bach to the 20th century",
    "augmentednet": "AugmentedNet's set of analysed quartets, piano works, preludes and songs",
    "bps-fh": "First movements of Beethoven's piano sonatas, analysed by Chen and Su",
    "bps-motif": "First movements of Beethoven's piano sonatas, with motifs by Hsiao and others",
    "chorales": "Bach's chorales",
    "corelli-sequences": "Corelli's trio sonatas, with the sequences that Drescher marked",
    "dlc": "DCML's Distant Listening Corpus, analysed works from about 1600 to the 20th century",
    "haydn-quartets": "Haydn's string quartets",
    "lieder": "OpenScore's songs",
    "mikrokosmos": "Bartók's Mikrokosmos",
    "mozart-quartets": "Mozart's string quartets",
    "mozart-schemata": "Mozart's piano sonatas, with schemata marked by Finkensiep and others",
    "piano": "DCML's piano corpora",
    "quartets": "OpenScore's string quartets",
    "unlabelled": "OpenScore's songs and quartets and other scores, whose labels only models gave",
    "wtc1": "Bach's Well-Tempered Clavier, book 1",
    "wtc2": "Bach's Well-Tempered Clavier, book 2",
}
"""Those that the shipped models have learned from or were measured on."""

READING = (
    "A share runs from 0 to 1, and higher is better unless it says otherwise. F1 is such a share: "
    "it is 1 if the model finds all that the analysts or the edition have, and nothing else."
)

_FIGURES = {
    "pieces": "Pieces measured",
    "numeral": "Share of the time with the whole numeral right: key, degree, quality and inversion",
    "key": "Share of the time with the right key",
    "degree": "Share of the time with the right degree, such as V or V/ii",
    "quality": "Share of the time with the right kind of chord, such as a minor triad",
    "inversion": "Share of the time with the right inversion",
    "root": "Share of the time with the right root",
    "calibration error": "Gap between how sure the model is and how often it is right "
    "(lower is better)",
    "macro F1 by note": "Notes told as a cadence's or not: F1, averaged over the types, with "
    "deceptive, evaded and plagal as one",
    "macro F1 by note, all types apart": "Notes told as a cadence's or not: F1, averaged over all "
    "types",
    "F1 by bar": "Starts of phrases, themes and sections, to within a measure: mean F1",
    "arrival F1 by onset": "Arrivals of phrases, at the very note: F1",
    "arrival macro F1 by note": "Notes told as a phrase's arrival or not: mean F1",
    "section macro F1 by note": "Notes told as a section's start or not: mean F1",
    "link F1": "Steps from a note to the next of its line: F1",
    "precision": "Share of the model's steps from note to note that the score has",
    "recall": "Share of the score's steps from note to note that the model finds",
    "voice F1": "Steps from a note or chord to the next of its voice: F1",
    "chord F1": "Pairs of notes that share a stem: F1",
    "staff accuracy": "Share of the notes on the right staff",
    "staff accuracy of grace notes": "Share of the grace notes on the right staff",
    "spelling": "Share of the notes with the right name",
    "spelling, with enharmonic signatures": "Share of the notes with the right name, if a passage "
    "in F♯ major counts for one in G♭ major",
    "key signature": "Share of the notes under the right key signature",
    "accuracy": "Share of the pieces for which the likeliest answer is right",
    "balanced accuracy": "The same with each class, such as a composer, counting alike",
    "answered": "Share of the pieces for which the model is sure enough to answer",
    "accuracy of answers": "Share of those answers that are right",
    "f1": "Patterns of all kinds: F1",
    "establishment F1": "Motifs that are found at least once, by their closest occurrences: F1",
    "three-layer F1": "Motifs with all their occurrences and those with all their notes: F1",
    "motif note F1": "Notes told as part of a motif or not: F1, averaged over the pieces",
    "motif note F1, pooled": "Notes told as part of a motif or not: F1 of all pieces together",
}
_CADENCE_UNITS = {
    "onset": "at the very note",
    "beat": "on the right beat",
    "note": "counted by the notes of their arrivals",
}
_WITHIN = {"bar": "a measure", "beat": "a beat"}


def task_meaning(task: str) -> str:
    """A task that is not shipped is a piece label of one's own."""
    return TASKS.get(task, f"Gives each piece the label {task!r}.")


def figure_meaning(name: str) -> str:
    """What a figure on a model's card measures. One that is not known keeps its name.

    >>> figure_meaning("HC F1 by beat")
    'Half cadences, on the right beat: F1'
    >>> figure_meaning("phrase F1 by bar, with the end")
    "Starts of phrases and the piece's end, to within a measure: F1"
    """
    if name in _FIGURES:
        return _FIGURES[name]
    kind, _, unit = name.partition(" F1 by ")
    if kind in CADENCE_NAMES and unit in _CADENCE_UNITS:
        cadence = CADENCE_NAMES[kind].partition(" ")[2].capitalize()
        return f"{cadence}s, {_CADENCE_UNITS[unit]}: F1"
    if found := re.fullmatch(r"(bar|beat)(, with the end)?", unit):
        end = " and the piece's end" if found[2] else ""
        return f"Starts of {kind}s{end}, to within {_WITHIN[found[1]]}: F1"
    if name.endswith(" f1"):
        return f"Patterns of the kind {name.removesuffix(' f1')}: F1"
    return name
