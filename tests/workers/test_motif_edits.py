"""A person's decisions on motifs hold on to notes, whatever a later model calls them."""

from urllib.parse import parse_qsl

import pytest

from graphstore.analyses.stamps import keep_analysed
from scoregraph.combining import combined
from scoregraph.errors import ConflictError, InputError
from scoregraph.model.analysis import Analysis, preferred
from scoregraph.model.corrections import signed
from scoregraph.model.document import label_record
from scoregraph.model.motifs import motifs_of
from scoregraph.motifs.variation import occurrence_of, with_variations
from scoregraph.prose.motifs import decision_in_words
from tests.music import score
from tests.platforms import wipe
from workers.labels.checks import Check, save_check
from workers.labels.citing import CitedLink, CitedPassage, cite, follow
from workers.labels.comparing import compare
from workers.labels.conflicts import SeenLabel
from workers.labels.corrections import Change, correct, undo
from workers.labels.motif_edits import MotifEditor, WantedOfMotif
from workers.labels.renewal import pending
from workers.library.backups.backup import write_backup
from workers.library.backups.restoring import restore_backup
from workers.pipeline.editions import replace_score

MELODY = "G4 G4 G4 Eb4 F4 F4 F4 D4 Bb4 Bb4 Bb4 G4 C5 B4 C5 E5 D5 C#5 D5 F#5 A4 A4 A4 F4"
PIECE = score(MELODY)
"""Knocking in measures 1, 2, 3 and 6, and a turn in measures 4 and 5."""


def bar(number):
    return tuple(range(4 * number - 4, 4 * number))


def model(version="v1", **motifs):
    """Each motif is a list of measures, or of tuples of notes."""
    items = [
        occurrence_of(PIECE, name, bar(x) if isinstance(x, int) else x, rank, 0.5)
        for rank, (name, places) in enumerate(motifs.items(), start=1)
        for x in places
    ]
    return Analysis("motifs", "model", tuple(with_variations(PIECE, items)), version)


FIRST = model(a=[1, 2, 3], b=[4, 5])
SWAPPED = model("v2", a=[4, 5], b=[1, 2, 3, 6])


def decide(*changes, on=FIRST, log=()):
    edits = list(log)
    for change in changes:
        edit = MotifEditor(PIECE, [on], edits).edit(WantedOfMotif(**change))
        edits.append(signed(edit, "Ana"))
    return edits


def described(layer):
    """By name, the measures. Hers have an exclamation mark."""
    return {
        name: " ".join(
            f"{x.notes[0] // 4 + 1}{'!' if layer.source_of(x) == 'correction' else ''}" for x in own
        )
        for name, own in motifs_of(layer.items).items()
    }


def after(edits, base=FIRST):
    return described(combined(PIECE, "motifs", [base], edits))


@pytest.mark.parametrize(
    ("change", "now", "later", "words"),
    [
        (
            {"motif": "a", "name": " fate "},
            {"fate": "1 2 3", "b": "4 5"},
            {"c": "4 5", "fate": "1 2 3 6"},
            "named motif a “fate”",
        ),
        (
            {"motif": "b", "into": "a"},
            {"a": "1 2 3 4 5"},
            {"a": "1 2 3 4 5 6"},
            "merged motif b into a",
        ),
        (
            {"motif": "a"},
            {"a": "1! 2! 3!", "b": "4 5"},
            {"c": "4 5", "a": "1! 2! 3! 6"},
            "confirmed motif a, with 3 occurrences",
        ),
        (
            {"motif": "a", "remove": True},
            {"b": "4 5"},
            {"c": "4 5"},
            "rejected motif a, with 3 occurrences",
        ),
        (
            {"motif": "a", "notes": bar(2), "remove": True},
            {"a": "1 3", "b": "4 5"},
            {"a": "4 5", "b": "1 3 6"},
            "rejected the occurrence in m. 2 of motif a",
        ),
        (
            {"motif": "a", "notes": bar(3), "into": "b"},
            {"a": "1 2", "b": "3! 4 5"},
            {"b": "3! 4 5", "c": "1 2 6"},
            "moved the occurrence in m. 3 from motif a to b",
        ),
        (
            {"motif": "a", "find": True},
            {"a": "1 2 3 6!", "b": "4 5"},
            {"c": "4 5", "a": "1 2 3 6!"},
            "added the occurrence in m. 6 to motif a",
        ),
        (
            {"notes": bar(6), "name": "echo"},
            {"echo": "6!", "a": "1 2 3", "b": "4 5"},
            {"echo": "6!", "a": "4 5", "b": "1 2 3"},
            "made motif “echo” of the occurrence in m. 6",
        ),
    ],
)
def test_a_decision_follows_its_notes_when_a_new_model_swaps_the_letters(change, now, later, words):
    edits = decide(change)
    assert list(after(edits).items()) == list(now.items())
    assert list(after(edits, SWAPPED).items()) == list(later.items())
    assert decision_in_words(PIECE, edits[0]) == words


def test_a_name_stays_with_its_notes_where_a_new_model_has_no_such_motif():
    edits = decide({"motif": "a", "name": "fate"}, {"motif": "b", "name": "turn"})
    both = {"fate": "1 2 3", "turn": "4 5"}
    assert after(edits, model("v2")) == both
    assert after(edits, model("v2", a=[1, 2, 3, 4, 5])) == both
    assert after(edits, model("v2", a=[1], b=[2, 3], c=[4, 5])) == both
    theme = model("v2", a=[bar(1) + bar(2), bar(3) + bar(4)])
    assert after(edits, theme) == both | {"c": "1 3"}
    layer = combined(PIECE, "motifs", [theme], edits)
    kept = motifs_of(layer.items)["fate"][0]
    assert (layer.origin_of(kept).model, kept.named_by) == ("v1", "Ana")


def test_a_rejection_holds_for_a_note_more_but_not_for_another_motif():
    edits = decide({"motif": "a", "notes": bar(2), "remove": True})
    longer = [(*bar(number), 4 * number) for number in (1, 2, 3)]
    assert after(edits, model("v2", a=longer)) == {"a": "1 3"}
    assert after(edits, model("v2", a=[longer[1], 4, 5])) == {"a": "2 4 5"}


def test_each_decision_can_be_undone_alone_and_names_never_collide():
    name, confirm = decide({"motif": "a", "name": "fate"}, {"motif": "fate", "notes": bar(2)})
    assert after([confirm]) == {"a": "1 2! 3", "b": "4 5"}
    with pytest.raises(InputError, match="Merge the two"):
        decide({"motif": "b", "name": "fate"}, log=[name])
    *_, other = decide({"motif": "fate", "name": "x"}, {"motif": "b", "name": "fate"}, log=[name])
    assert after([name, other]) == {"fate": "1 2 3", "fate (2)": "4 5"}


def test_variations_are_told_from_the_occurrence_that_is_now_the_first():
    edits = decide({"motif": "a", "notes": bar(1), "remove": True})
    own = motifs_of(combined(PIECE, "motifs", [FIRST], edits).items)["a"]
    assert [(x.variation, x.transposition) for x in own] == [((), 0), (("transposed",), 5)]


def test_a_tab_that_shows_the_letters_of_an_older_model_is_refused():
    seen = [SeenLabel.model_validate(label_record(PIECE, FIRST, x)) for x in FIRST.items]
    for wanted in (WantedOfMotif("a", remove=True), WantedOfMotif("a", notes=bar(6))):
        with pytest.raises(ConflictError, match="You saw motif a"):
            MotifEditor(PIECE, [SWAPPED], []).edit(wanted, seen)
    editor = MotifEditor(PIECE, [FIRST], decide({"motif": "a", "notes": bar(1)}))
    assert editor.edit(WantedOfMotif("a", notes=bar(2)), seen).decision.action == "confirm"
    with pytest.raises(ConflictError, match="by Ana"):
        editor.edit(WantedOfMotif("a", notes=bar(1), remove=True), seen)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"motif": "z"}, "no motif 'z'"),
        ({"motif": "a", "name": " "}, "1 to 60 signs"),
        ({"motif": "a", "name": "x\0"}, "can be printed"),
        ({"motif": "a", "name": "x", "remove": True}, "two changes"),
        ({"motif": "a", "into": "a"}, "another motif"),
        ({"motif": "a", "notes": (0, 1), "remove": True}, "no occurrence"),
        ({"notes": (0,)}, "two notes or more"),
        ({"name": "x"}, "`notes` of a new one"),
    ],
)
def test_a_change_that_is_unclear_is_refused(change, reason):
    with pytest.raises(InputError, match=reason):
        decide(change)


def test_decisions_last_through_a_new_model_a_backup_and_a_new_edition(context, tmp_path):
    store = context.store

    def change(**fields):
        return correct(context, PIECE.id, Change(task="motifs", **fields), "Ana")

    def counting(score_id=PIECE.id):
        return described(preferred(store.load_with_layers(score_id, tasks=["motifs"])[1])[0])

    store.add(PIECE, [FIRST])
    citation = cite(store, PIECE.id, CitedPassage(first="1", last="1", motif="a"), "http://page/")
    assert citation.analyses == ["Motif a predicted by Scoregraph model v1"]
    change(motif="a", name="fate")
    rejection = change(motif="b", remove=True)
    save_check(context, PIECE.id, Check(task="motifs", first="3", last="6"), "Ben")
    undo(context, PIECE.id, rejection.id)
    store.put(PIECE, [SWAPPED])
    assert counting() == {"c": "4 5", "fate": "1 2 3!"}
    query = """
    MATCH (m:Motif {preferred: true})<-[:OCCURRENCE_OF]-(o {preferred: true})
    WITH m, count(o) AS occurrences ORDER BY m.rank
    RETURN collect([m.name, m.source, m.named_by, occurrences]) AS motifs
    """
    motifs = [["c", "model", None, 2], ["fate", "correction", "Ana", 3]]
    assert context.database.read(query) == [{"motifs": motifs}]
    report = compare(store, PIECE.id, "motifs", "model", "all")
    assert [(x.measure, x.first, x.second) for x in report.differences] == [("6", "b", None)]

    link = CitedLink(**dict(parse_qsl(citation.url.partition("?")[2])))
    as_of = follow(store, PIECE.id, link).as_of
    assert store.load_with_layers(PIECE.id, tasks=["motifs"], as_of=as_of)[1] == (FIRST,)

    write_backup(context, tmp_path / "backup.zip", lambda done, total: None)
    wipe(context.database)
    restore_backup(context, tmp_path / "backup.zip", lambda done, total: None)
    assert counting() == {"c": "4 5", "fate": "1 2 3!"}

    edition = score(f"C4 D4 E4 F#4 {MELODY}")
    store.add(edition)
    replace_score(context, PIECE.id, edition.id)
    assert counting(edition.id) == {"fate": "2 3 4!"}


def test_motifs_are_coming_while_a_score_that_is_kept_analysed_lacks_them(context):
    context.store.add(PIECE)
    keep_analysed(context.database, [PIECE.id])
    assert pending(context, PIECE.id)["motifs"]
    context.store.put(PIECE, [FIRST])
    assert not pending(context, PIECE.id)["motifs"]
