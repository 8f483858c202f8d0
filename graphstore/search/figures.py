"""Finding a succession of figures, and the way in which the bass moves under it."""

import re
from dataclasses import dataclass, replace

import numpy as np

from graphstore.search import parsing
from graphstore.search.bass_motion import BassMotion, bass_motion_of
from graphstore.search.corpus import Corpus
from graphstore.search.cypher_text import literal, where
from graphstore.search.played import Played
from graphstore.search.played_cypher import labels_as_played, labels_result
from graphstore.search.query import Hits, Query
from graphstore.search.stacks import OCTAVE, Stack, figured_basses, signs_of
from graphstore.search.stated_columns import NO_BASS, UNFIGURED
from scoregraph.errors import InputError
from scoregraph.theory.figured_bass import completed, figures_text, parse_figures
from scoregraph.typography import keyboard_signs

_ANY = "*"
_STACKS = """WITH s, COLLECT {{ {items}
  RETURN {{at: f, text: f.text, bass: head([(f)-[:STANDS_ON]->(n {{id: f.notes[0]}}) | n]),
    fifths: head(COLLECT {{ MATCH (s)-[:HAS_MEASURE]->(m) WHERE m.onset_ticks <= f.onset_ticks
      AND f.text CONTAINS 'n' RETURN m.fifths ORDER BY m.index DESC }})}} }} AS written
WHERE written <> []
WITH s, written, head(COLLECT {{ UNWIND written AS w WITH w.bass AS n WHERE n IS NOT NULL
  WITH [n.part, n.staff, n.voice] AS voice, count(*) AS stacks, min(n.index) AS first
  RETURN voice ORDER BY stacks DESC, first }}) AS voice
// A bass note without figures has a triad, if the bass moves to it on a beat.
WITH s, written, COLLECT {{ MATCH (n:Note {{score_id: s.id, grace: false}})
  WHERE [n.part, n.staff, n.voice] = voice AND n.beat = floor(n.beat) AND none(w IN written
    WHERE w.at.onset_ticks <= n.onset_ticks < w.at.onset_ticks + w.at.duration_ticks)
  WITH n ORDER BY n.index WITH n.onset_ticks AS time, head(collect(n)) AS n
  RETURN {{at: n, text: '{bare}', bass: n}} }} AS bare
WITH s, COLLECT {{ UNWIND written + bare AS x
  WITH x, x.at AS at ORDER BY at.onset_ticks
  RETURN at {{.measure, .onset_ticks, .duration_ticks, text: x.text, fifths: x.fifths,
    bass: coalesce(x.bass.tpc, {no_bass})}} }} AS found{played}
WITH s, [i IN range(0, size(found) - 1) WHERE found[i].text <> '{bare}'
  OR i = 0 OR found[i].bass <> found[i - 1].bass | found[i]] AS stacks
UNWIND range(0, size(stacks) - {count}) AS i
WITH s, stacks, i, stacks[i..i + {count}] AS m"""
_RESULT = labels_result("m[0]", "m[0]", "m[-1]", "m[-1]", figures="[x IN m | x.text]")


@dataclass(frozen=True)
class _Step:
    """One stack of the succession."""

    text: str
    same_note: bool | None = None
    """Whether it stands on the bass note of the one before. None if it may or may not."""

    def fits(self, stack: Stack, query: Query) -> bool:
        if self.text == _ANY or self.text == stack.text:
            return True
        if query.match == "exact" or self.text == UNFIGURED:
            return False
        figures = self.text.split("/")
        typed, meant, written = map(signs_of, (figures, stack.meant, stack.written))
        if query.match != "diatonic":
            for number, sign in typed.items():
                if sign and sign not in (meant.get(number), written.get(number)):
                    return False
        if query.subset:
            return typed.keys() <= meant.keys()
        # An octave is only doubling, unless it is asked for.
        return meant.keys() - {OCTAVE} <= signs_of(completed(figures)).keys() <= meant.keys()


def find_figures(corpus: Corpus, query: Query) -> Hits:
    """Each place where the stacks follow each other, even if it overlaps the next."""
    corpus = Played.of(corpus)
    steps, basses = _steps(query), figured_basses(corpus, query.source)
    motion = bass_motion_of(query.bass_motion) if query.bass_motion else None
    first = basses.runs(corpus, len(steps))
    first = first[query.scores(corpus)[corpus.owner(basses.table)[first]]]
    fitting = [[step.fits(stack, query) for stack in basses.stacks] for step in steps]
    for place, (step, fits) in enumerate(zip(steps, fitting, strict=True)):
        first = first[np.array(fits, bool)[basses.stack[first + place]]]
        if step.same_note is not None:
            stays = basses.note[first + place] == basses.note[first + place - 1]
            first = first[stays == step.same_note]
    if motion:
        first = first[motion.fits(corpus, basses, first, first + len(steps) - 1)]
    found = [[x for x, fit in zip(basses.stacks, fits, strict=True) if fit] for fits in fitting]
    cypher = _cypher(query, steps, found, motion)
    return Hits.of_runs(corpus, basses.table, first, first + len(steps) - 1, cypher)


def _steps(query: Query) -> list[_Step]:
    """A dash joins stacks on one bass note, except between the links of a chain: `7-6-7-6`."""
    text = keyboard_signs((query.figures or "").replace("♮", "n"))
    words = list(re.finditer(r"[^\s,>→-]+", text))
    wanted = "figures such as 6, 6/5, #4/2 or b, nor *"
    places = [(word.start(), word[0]) for word in words]
    steps = parsing.word_values("figures", places, _step, wanted)
    is_chain = len(steps) > 3 and steps[2:] == steps[:-2]
    for place in range(1, len(steps)):
        if "-" not in text[words[place - 1].end() : words[place].start()]:
            same_note = False if query.match == "exact" else None
        elif is_chain and place % 2 == 0 and query.match != "exact":
            same_note = None
        else:
            same_note = True
        steps[place] = replace(steps[place], same_note=same_note)
    return steps


def _step(word: str) -> _Step | None:
    if word in (_ANY, UNFIGURED):
        return _Step(word)
    try:
        return _Step(figures_text(parse_figures(word)))
    except InputError:
        return None


def _cypher(
    query: Query, steps: list[_Step], found: list[list[Stack]], motion: BassMotion | None
) -> str:
    """`found` has the stacks in the library that fit each step."""
    tests = [f"any(x IN m WHERE x.text <> '{UNFIGURED}')"]
    for place, (step, stacks) in enumerate(zip(steps, found, strict=True)):
        if step.text != _ANY:
            tests.append(_one_of(f"m[{place}]", stacks))
        if step.same_note is not None:
            tests.append(f"m[{place}].bass {'=' if step.same_note else '<>'} m[{place - 1}].bass")
    stacks_of_score = _STACKS.format(
        items=query.layer_items("f", "figures"),
        played=labels_as_played("found"),
        count=len(steps),
        bare=UNFIGURED,
        no_bass=NO_BASS,
    )
    moving = f"\n{motion.cypher()}" if motion else ""
    return f"{query.cypher()}\n{stacks_of_score}{where(tests)}{moving}{_RESULT}"


def _one_of(name: str, stacks: list[Stack]) -> str:
    """What a natural does depends on the bass and the signature."""
    plain = f"{name}.text IN {literal([x.text for x in stacks if 'n' not in x.text])}"
    if naturals := [[x.text, x.bass, x.fifths] for x in stacks if "n" in x.text]:
        return f"({plain}\n    OR [{name}.text, {name}.bass, {name}.fifths] IN {literal(naturals)})"
    return plain
