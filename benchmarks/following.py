"""How numerals follow figures and chord symbols. See docs/models.md.

    python benchmarks/following.py CORPORA {continuo,lead-sheets} [--role valid]

CORPORA has `manifest.tsv`, `figured/` and `lead-sheets/`. Half of the pieces, by a hash of their
names, are `valid`, on which the rules were chosen. The other half are `test`.
"""

import argparse
import hashlib
import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import torch
from manifest_pieces import read_pieces

from ingest.files.manifest import read_manifest
from learners.analyze import analyze
from learners.cards import shipped_models
from learners.piece import Piece
from learners.tasks.harmony.metrics import agreement
from learners.tasks.harmony.targets import span_at
from scoregraph.arrays import Bools
from scoregraph.bootstrap import interval
from scoregraph.model.analysis import ChordSymbol, Figures, Harmony
from scoregraph.model.catalog import Entry
from scoregraph.model.harmonies import parse_harmony, transposed
from scoregraph.model.idiom_rules import idiom_of
from scoregraph.model.score import Score
from scoregraph.theory.changes import changed_tones
from scoregraph.theory.figured_bass import simple_interval, split_figure, step_above
from scoregraph.theory.parser import STORED
from scoregraph.theory.pitch import Key

Shares = dict[str, list[Bools]]
"""By what is measured, for each piece whether it holds at each point."""

_SAME_NOTES = 0.9


def pieces_in(folder: Path, role: str) -> list[Piece]:
    """Versions of one movement, such as BWV 38.06a and b, have one role."""

    def role_of(path: Path) -> str:
        work = re.sub(r"(?<=\d)[ab]_FB$", "_FB", path.stem)
        return ("valid", "test")[hashlib.sha256(work.encode()).digest()[0] % 2]

    paths = (path for path in sorted(folder.glob("*.mxl")) if role_of(path) == role)
    return read_pieces({path: Entry() for path in paths})


def numerals(piece: Piece, *, following: bool) -> list[Harmony]:
    """As a user gets them, or as if the score stated no harmony."""
    given = piece.layers if following else ()
    idiom = idiom_of(piece.score, given).name if following else "tonal"
    (layer,) = analyze(piece.score, shipped_models(), ["harmony"], idiom=idiom, given=given)
    return layer.of(Harmony)


def with_parts(score: Score, parts: Sequence[int]) -> tuple[Score, dict[int, int]]:
    """The score with only some parts' notes, and the new position of each of these."""
    kept = np.flatnonzero(np.isin(score.notes.part, parts))
    moved = {old: new for new, old in enumerate(kept.tolist())}
    marks = tuple(replace(x, note=moved[x.note]) for x in score.marks if x.note in moved)
    return replace(score, notes=score.notes.take(kept), marks=marks), moved


def cut_down(piece: Piece) -> Piece:
    """Only the soprano, which is the first part for a voice, and the part with the figures."""
    score = piece.score
    (layer,) = (x for x in piece.layers if x.task == "figures")
    soprano = next((i for i, part in enumerate(score.parts) if part.name == "Voice"), 0)
    figured = [score.notes.part[note] for item in layer.of(Figures) for note in item.notes]
    thin, moved = with_parts(score, [soprano, *figured])
    items = tuple(replace(x, notes=tuple(moved[n] for n in x.notes)) for x in layer.of(Figures))
    return Piece(thin, (replace(layer, items=items),))


def fitting(piece: Piece, harmonies: Sequence[Harmony]) -> Bools:
    """For each figure, whether the numeral there has its bass and the intervals that it names."""
    figures = [item for layer in piece.layers for item in layer.of(Figures) if item.notes]
    fits = []
    for item, index in zip(
        figures, span_at(harmonies, np.array([x.onset_ticks for x in figures])), strict=True
    ):
        harmony, bass = harmonies[index], int(piece.score.notes.tpc[item.notes[0]])
        tones, added = changed_tones(harmony.chord, harmony.all_changes)
        named = {simple_interval(split_figure(figure)[1]) for figure in item.figures}
        steps = {step_above(bass, tone) for tone in (*tones, *added)}
        fits.append(index >= 0 and tones[:1] == [bass] and named <= steps)
    return np.array(fits)


def analysts_numerals(
    score: Score, chorales: Sequence[Piece]
) -> tuple[Piece, list[Harmony]] | None:
    """A chorale with the same notes at the same times, and its numerals in this score's key."""
    own = {(score.quarters(x.onset_ticks), x.tpc) for x in score.notes.rows()}
    for chorale in chorales:
        other = chorale.score
        if other.duration_ticks != score.duration_ticks or not chorale.readings("harmony"):
            continue
        notes = {(other.quarters(x.onset_ticks), x.tpc) for x in other.notes.rows()}
        for fifths in range(-7, 8):
            if len(own & {(t, tpc + fifths) for t, tpc in notes}) >= _SAME_NOTES * len(notes):
                read = chorale.readings("harmony")[0].of(Harmony)
                return chorale, [transposed(harmony, fifths) for harmony in read]
    return None


def continuo(pieces: Sequence[Piece], chorales: Mapping[str, Sequence[Piece]]) -> Shares:
    """`chorales` have people's numerals, and are sorted by whether the model has learned them."""
    shares: Shares = defaultdict(list)
    for piece in (x for x in pieces if any(layer.task == "figures" for layer in x.layers)):
        thin = cut_down(piece)
        found = {
            "all voices with figures": numerals(piece, following=True),
            "all voices without": numerals(piece, following=False),
            "two voices with figures": numerals(thin, following=True),
            "two voices without": numerals(thin, following=False),
        }
        references = {name: found[name] for name in list(found)[:2]}
        for group, own in chorales.items():
            if match := analysts_numerals(piece.score, own):
                references[f"analysts of {group}"] = references["analysts"] = match[1]
        for name, harmonies in (found | references).items():
            shares[f"figures that fit: {name}"].append(fitting(piece, harmonies))
        for against, reference in references.items():
            for name in (name for name in found if name != against):
                right, _ = agreement(piece.score, reference, found[name])
                chord = right["root"] & right["quality"] & right["inversion"]
                shares[f"chord: {name} | {against}"].append(chord)
                if against.startswith("analysts"):
                    shares[f"numeral: {name} | {against}"].append(right["numeral"])
    return shares


def lead_sheets(pieces: Sequence[Piece]) -> Shares:
    """Roots are counted by numeral, and keys by piece."""
    shares: Shares = defaultdict(list)
    for piece in pieces:
        symbols = [x for layer in piece.layers for x in layer.of(ChordSymbol)]
        for name, following in (("with symbols", True), ("melody alone", False)):
            found = numerals(piece, following=following)
            over = span_at(symbols, np.array([harmony.onset_ticks for harmony in found]))
            roots = [symbols[i].root if i >= 0 else None for i in over]
            on_root = [h.chord.root == root for h, root in zip(found, roots, strict=True)]
            shares[f"numerals on the symbol's root: {name}"].append(np.array(on_root))
            starts = np.array([x.onset_ticks for x in symbols if x.root is not None])
            roots_at = [found[i].chord.root if i >= 0 else None for i in span_at(found, starts)]
            wanted = [x.root for x in symbols if x.root is not None]
            shares[f"symbols with a numeral on their root: {name}"].append(
                np.equal(roots_at, wanted)
            )
            shares[f"read back: {name}"].append(np.array([_reads_back(x) for x in found]))
            if key := evident_key(piece.score, symbols):
                time = Counter[Key]()
                for harmony in found:
                    time[harmony.chord.key] += harmony.duration_ticks
                shares[f"main key: {name}"].append(
                    np.array([max(time, key=time.__getitem__) == key])
                )
                shares[f"last key: {name}"].append(np.array([found[-1].chord.key == key]))
    return shares


def evident_key(score: Score, symbols: Sequence[ChordSymbol]) -> Key | None:
    """The key of a piece with one signature, whose last chord is that signature's tonic."""
    signatures = {measure.fifths for measure in score.measures}
    last = next((x for x in reversed(symbols) if x.root is not None), None)
    if last is None or last.root is None or len(signatures) > 1:
        return None
    key = Key(last.root, last.quality.startswith("minor"))
    return key if key.fifths in signatures else None


def _reads_back(harmony: Harmony) -> bool:
    read = parse_harmony(harmony.text, harmony.chord.key, STORED)
    return read is not None and (read.chord, read.all_changes) == (
        harmony.chord,
        harmony.all_changes,
    )


def report(shares: Shares) -> None:
    """Each share in percent, with a 95% interval over pieces."""
    for name, pieces in sorted(shares.items()):
        right, total = np.array([(x.sum(), len(x)) for x in pieces]).T
        draws = np.random.default_rng(0).integers(len(pieces), size=(1000, len(pieces)))
        low, high = interval(100 * right[draws].sum(1) / total[draws].sum(1))
        share = 100 * right.sum() / total.sum()
        print(f"{name}: {share:.1f} ({low:.1f} to {high:.1f}), {len(pieces)} pieces")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path)
    parser.add_argument("music", choices=["continuo", "lead-sheets"])
    parser.add_argument("--role", choices=["valid", "test"], default="test")
    options = parser.parse_args()
    torch.set_num_threads(1)
    if options.music == "lead-sheets":
        report(lead_sheets(pieces_in(options.corpora / "lead-sheets", options.role)))
        return
    rows: dict[str, dict[Path, Entry]] = defaultdict(dict)
    for path, row in read_manifest(options.corpora / "manifest.tsv").items():
        if row.corpus == "chorales":
            rows["learned" if row.roles.get("tonal") == "train" else "held out"][path] = row
    chorales = {group: read_pieces(own) for group, own in rows.items()}
    report(continuo(pieces_in(options.corpora / "figured", options.role), chorales))


if __name__ == "__main__":
    main()
