"""`figure`: a stored score or some of its measures, with the labels, as a file to print."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from api.cli.console import remark, say
from api.cli.files import HarmonyAsOption, MotifOption, OverwriteFlag
from api.cli.session import connected
from scoregraph.errors import InputError


def figure(
    score_id: Annotated[str, typer.Argument(metavar="SCORE", help="A stored score's id.")],
    out: Annotated[Path, typer.Option(help="The file to write: .pdf, .svg or .png.")],
    first: Annotated[str | None, typer.Option(help="The first measure's printed number.")] = None,
    last: Annotated[str | None, typer.Option(help="The last measure's printed number.")] = None,
    paper: Annotated[
        Literal["a4", "letter"] | None,
        typer.Option(
            case_sensitive=False,
            help="The pages of a PDF. By default a short passage is cropped, and else A4.",
        ),
    ] = None,
    labels: Annotated[
        Literal["preferred", "model", "both", "none"], typer.Option(help="Whose labels to draw.")
    ] = "preferred",
    harmony_as: HarmonyAsOption = "numerals",
    hide: Annotated[
        list[str] | None, typer.Option(help="A task not to draw, such as figures; may repeat.")
    ] = None,
    motif: MotifOption = None,
    onset: Annotated[
        float | None, typer.Option(min=0, max=1e9, help="In quarters, in place of measures.")
    ] = None,
    duration: Annotated[float, typer.Option(min=0, max=1e9, help="In quarters.")] = 0,
    context: Annotated[int, typer.Option(min=0, max=4, help="Measures before and after.")] = 0,
    lit: Annotated[str, typer.Option(help="Ids of notes to colour, with spaces between.")] = "",
    width: Annotated[int | None, typer.Option(min=800, max=6000, help="In 0.1 mm.")] = None,
    as_of: Annotated[int | None, typer.Option(min=1, help="A citation's state of labels.")] = None,
    overwrite: OverwriteFlag = False,
) -> None:
    """Draw a stored score, or some of its measures, with its labels."""
    from api.web.excerpts import chosen_measures, hidden_tasks, shown_layers
    from api.web.score_cache import ScoreCache
    from ingest.drawing.drawer import Overlay
    from ingest.drawing.engraving import Engraver
    from ingest.drawing.pages import figure_width
    from ingest.notation.motif_marks import drawn_motifs
    from scoregraph.figures.excerpt import Excerpt

    if out.suffix.lower() not in (".pdf", ".svg", ".png"):
        raise InputError(f"{out}: the name must end in .pdf, .svg or .png.")
    hidden = hidden_tasks(hide or ())
    with connected() as platform, Engraver() as engraver:
        cache = ScoreCache(platform.store, platform.artifacts)
        score, layers = cache.get(score_id, as_of)
        bars = chosen_measures(score, first, last, onset, duration, context)
        shown, credits = shown_layers(layers, labels), cache.credits(score_id)
        marks = drawn_motifs(layers, motif or ())
        overlay = Overlay(shown, lit.split(), credits, harmony_as, hidden, marks)
        drawer = cache.drawer(score_id)
        drawing = drawer.figure(engraver, bars, overlay, width or figure_width(score))
    if drawing.notice:
        remark(drawing.notice)
    Excerpt(drawing.svg).save(out, paper=paper, overwrite=overwrite)
    say(f"Written to {out}.")
