"""A person's decision on motifs, in words for the history of a score."""

from scoregraph.model.analysis import Occurrence
from scoregraph.model.corrections import Edit
from scoregraph.model.score import Score


def decision_in_words(score: Score, edit: Edit) -> str | None:
    """Such as `merged motif c into a`, with the names of that time. None for other edits."""
    if edit.decision is None or edit.checked_range:
        return None
    decision, items = edit.decision, [x for x in edit.items if isinstance(x, Occurrence)]
    names = [quoted(anchor.name) for anchor in (*decision.motifs, decision.leaves) if anchor]
    some = f"{len(items)} occurrences"
    if len(items) == 1:
        some = f"the occurrence in m. {score.measure_at(items[0].onset_ticks).number}"
    match decision.action:
        case "name":
            return f"named motif {names[0]} “{decision.name}”"
        case "merge":
            return f"merged motif {names[1]} into {names[0]}"
        case "new":
            return f"made motif {names[0]} of {some}"
        case "add":
            return f"added {some} to motif {names[0]}"
        case "move":
            return f"moved {some} from motif {names[1]} to {names[0]}"
        case "confirm" | "reject":
            verb = f"{decision.action}ed"
            if decision.is_whole:
                return f"{verb} motif {names[0]}, with {some}"
            return f"{verb} {some} of motif {names[0]}"


def quoted(name: str) -> str:
    """A motif's name within a sentence. A model's letters need no marks."""
    return name if len(name) <= 2 and name.isalpha() else f"“{name}”"
