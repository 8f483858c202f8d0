"""Running the shipped models on one score."""

import warnings
from collections.abc import Iterable

from api.notebook.loading import load
from api.notebook.result import Result
from api.notebook.score import LoadedScore
from learners.cards import check_convention, shipped_models, shipped_tasks
from learners.registry import default_tasks
from scoregraph.model.idiom_rules import idiom_of
from scoregraph.model.idioms import ScoreIdiom, chosen_idiom, parse_choice
from scoregraph.model.notated import notated_layers
from scoregraph.model.score import Score
from scoregraph.settings import load_settings
from scoregraph.transcription.arrangement import ARRANGING_TASKS


def analyze(
    score: object,
    tasks: str | Iterable[str] | None = None,
    *,
    convention: str = "",
    device: str | None = None,
    idiom: str | None = None,
) -> Result:
    """Analyse a score with the shipped models, whose weights are for non-commercial use.

    Args:
        score: A `Score`, or anything that `load` takes.
        tasks: Such as "harmony" or ["harmony", "cadence"]; by default those of the score's
            idiom. For tonal music they are harmony, cadence, form, lines, patterns and motifs.
            With them come the voices, chords, staves and spelling that the file states, and MIDI
            always gets these four from models. "composer" and "difficulty" must be named.
        convention: A training corpus whose habits of labelling to follow, such as "dlc".
        device: "cpu", "cuda" or "mps"; by default what `SCOREGRAPH_DEVICE` chooses.
        idiom: "tonal", "modal polyphony", "lead sheet", "single melody" or "not tonal"; by
            default what the notes say. `result.score.idiom` has its `name` and `reason`.

    Returns:
        A frame for each task, with times in quarters, and the means to show and write them.

    Example:
        >>> result = scoregraph.analyze(scoregraph.load("sonata.mxl"), ["harmony", "cadence"])
        >>> result.tasks
        ('harmony', 'cadence')
    """
    asked = [tasks] if isinstance(tasks, str) else list(tasks or ())
    names, choice = shipped_tasks(asked), parse_choice(idiom)
    check_convention(convention)
    piece = LoadedScore.of(score) if isinstance(score, Score) else load(score)
    kind = chosen_idiom(choice) if choice else idiom_of(piece, piece.stated)
    piece = piece.with_idiom(kind)
    if not asked:
        names = default_tasks(shipped_models(), spelled=True, idiom=kind.name)
        if "harmony" not in names and not choice:
            warnings.warn(_why_no_numerals(piece.title, kind), stacklevel=2)
    if not piece.spelled:
        names = list(dict.fromkeys([*names, *ARRANGING_TASKS]))

    # This brings torch, which `load` alone should not wait for.
    from learners.analyze import analyze as run_models

    device = device or load_settings().device
    layers = run_models(
        piece,
        shipped_models(),
        names,
        convention=convention,
        device=device,
        idiom=kind.name,
        given=piece.stated,
    )
    return Result(piece, (*layers, *piece.stated, *(() if asked else notated_layers(piece))))


def _why_no_numerals(title: str, idiom: ScoreIdiom) -> str:
    return (
        f"{title}: no Roman numerals, since its idiom is {idiom.name!r}. {idiom.reason} "
        'tasks="harmony" gives them anyway, and idiom= sets another idiom.'
    )
