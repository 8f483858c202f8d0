"""A label in a few signs. Citations keep a hash of these, so they must stay as they are."""

from scoregraph.model.analysis import (
    Cadence,
    ChordSymbol,
    Figures,
    Harmony,
    KeySpan,
    ModalCadence,
    Span,
)
from scoregraph.theory.figured_bass import figures_text
from scoregraph.theory.pitch import class_name


def wording(item: Span | Cadence) -> str:
    """Such as `C: V7`, `6/#4`, `Dm7`, `f#`, `PAC` or `phrygian on E`."""
    match item:
        case Harmony():
            return f"{item.chord.key}: {item.text}"
        case Figures():
            return figures_text(item.figures)
        case ChordSymbol():
            return item.text
        case KeySpan():
            return str(item.key)
        case ModalCadence():
            return f"{item.type} on {class_name(item.goal)}"
        case Cadence():
            return item.type
