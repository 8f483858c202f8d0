"""A stored score's idiom, and the facts of its mode.

What the notes say is kept in `found_idiom`, `found_reason` and `found_mode`, and what people have
chosen in `Score.chosen_idiom` and `Corpus.idiom`. The properties that users read follow from these
at each `restamp`, which is after every change of a score's layers or corpora.
"""

from collections.abc import Sequence

from graphstore.database import Row, Transaction, rows, write_lists
from scoregraph.code_hash import code_hash
from scoregraph.model.analysis import Analysis
from scoregraph.model.idiom_rules import find_idiom
from scoregraph.model.idioms import ScoreIdiom, settled_idiom
from scoregraph.model.modes import VoiceRange, mode_of
from scoregraph.model.score import Score

_MODE = ("final", "system", "cleffing", "clef_set", "mode")
_SETTLED = ("idiom", "idiom_reason", "idiom_source", *_MODE)
_RULES = tuple(f"scoregraph/model/{name}.py" for name in ("idiom_rules", "texture", "modes"))

IDIOM_FACTS = f"""s {{
  .found_idiom, .found_reason, .found_mode, .found_by, .chosen_idiom, .{", .".join(_SETTLED)},
  is_replaced: s:Replaced, by_corpus: COLLECT {{
    MATCH (c:Corpus)-[:CONTAINS]->(s) WHERE c.idiom IS NOT NULL
    RETURN [c.name, c.idiom] ORDER BY c.name
  }}
}}"""
"""Of the score `s`, all that `settled_properties` takes."""
_WRITE = """
MATCH (s:Score {id: $id}) SET s += $found
WITH s MATCH (s)-[:HAS_PART]->(p) SET p += $ranges[p.index]
"""
_FOUND_ON = "MATCH (s:Score {id: $id}) RETURN s.found_on AS states"


def rules_stamp() -> str:
    """Changes with the code that finds idioms and modes."""
    return code_hash(_RULES)


def write_found(
    tx: Transaction, score: Score, stated: Sequence[Analysis], states: Sequence[str]
) -> None:
    """Store what the notes say, with the figures and chord symbols that count and their states."""
    idiom, mode = find_idiom(score, stated), mode_of(score)
    found = {
        "found_idiom": idiom.name,
        "found_reason": idiom.reason,
        "found_mode": mode and [mode.final, mode.system, mode.cleffing, mode.clef_set, mode.name],
        "found_by": rules_stamp(),
        "found_on": list(states) or None,
    }
    voices: list[list[VoiceRange]] = [[] for _ in score.parts]
    for voice in mode.ranges if mode else ():
        voices[voice.part].append(voice)
    write_lists(tx, _WRITE, id=score.id, found=found, ranges=[_range_of(x) for x in voices])


def _range_of(voices: Sequence[VoiceRange]) -> Row:
    """That of a part, and if it has several voices, theirs."""
    if not voices:
        return {}
    low, high = min(voices, key=lambda x: x.lowest_midi), max(voices, key=lambda x: x.highest_midi)
    whole: Row = {
        "lowest": low.lowest,
        "highest": high.highest,
        "lowest_midi": low.lowest_midi,
        "highest_midi": high.highest_midi,
    }
    if len(voices) > 1:
        whole["voices_lowest"] = [voice.lowest for voice in voices]
        whole["voices_highest"] = [voice.highest for voice in voices]
    return whole


def found_on(tx: Transaction, score_id: str) -> list[str]:
    """The states of the figures and chord symbols that the idiom was found with."""
    return [state for row in rows(tx, _FOUND_ON, id=score_id) for state in row["states"] or ()]


def settled_properties(facts: Row) -> Row:
    """Those that have to change. A replaced edition has left its corpora, and keeps what it had."""
    if facts["found_idiom"] is None or (facts["is_replaced"] and facts["idiom"]):
        return {}
    found = ScoreIdiom(facts["found_idiom"], facts["found_reason"])
    idiom = settled_idiom(found, facts["chosen_idiom"], dict(facts["by_corpus"]))
    wanted: Row = dict.fromkeys(_MODE)
    wanted |= {"idiom": idiom.name, "idiom_reason": idiom.reason, "idiom_source": idiom.source}
    if idiom.name == "modal polyphony" and facts["found_mode"]:
        wanted |= {name: x or None for name, x in zip(_MODE, facts["found_mode"], strict=True)}
    return {name: value for name, value in wanted.items() if facts[name] != value}
