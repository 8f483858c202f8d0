"""`train`, `evaluate` and `models`."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from api.cli.console import JsonFlag, counting, print_json, print_records, print_table, remark, say
from api.cli.files import OverwriteFlag
from api.cli.options import checked, listing_group
from api.cli.session import await_analyses, awaited, connected, follow, result_of
from scoregraph.errors import InputError

if TYPE_CHECKING:
    from learners.cards import Figures


TasksArgument = Annotated[list[str], typer.Argument(help="Such as harmony, or a piece label.")]
CorpusOption = Annotated[list[str] | None, typer.Option(help="Only this corpus; may repeat.")]
VersionArgument = Annotated[str, typer.Argument(help="A listed version, or `shipped`.")]
MinutesOption = Annotated[
    float | None, typer.Option(min=0, help="The budget in time; 15 by default.")
]
StepsOption = Annotated[
    int | None, typer.Option(min=1, help="The budget in steps, for a run that repeats exactly.")
]
SeedOption = Annotated[int | None, typer.Option(help="Seeds the weights and the sampling.")]
SettingOption = Annotated[
    list[str] | None, typer.Option("--set", help="NAME=VALUE of the configuration; may repeat.")
]
LicenceOption = Annotated[str, typer.Option(help="The terms to state on the model's card.")]


def chosen_settings(texts: list[str] | None, **options: object) -> dict[str, object]:
    """From the texts of `--set`, and the options that were given."""
    if malformed := [text for text in texts or () if "=" not in text]:
        raise InputError(f"--set {malformed[0]!r} is not of the form NAME=VALUE.")
    settings: dict[str, object] = dict(text.partition("=")[::2] for text in texts or ())
    return settings | {name: value for name, value in options.items() if value is not None}


def train(
    tasks: TasksArgument,
    minutes: MinutesOption = None,
    steps: StepsOption = None,
    corpus: CorpusOption = None,
    seed: SeedOption = None,
    setting: SettingOption = None,
    start_from: Annotated[
        list[str] | None,
        typer.Option(help="A version, or `shipped`, to go on from. Several are averaged."),
    ] = None,
    licence: LicenceOption = "",
    detach: Annotated[
        bool, typer.Option("--detach", help="Print the job's id and return.")
    ] = False,
    as_json: JsonFlag = False,
    select: Annotated[
        str | None,
        typer.Option(
            metavar="CYPHER",
            help="Learn from the scores, or ranges of measures, that a read-only query returns.",
        ),
    ] = None,
) -> None:
    """Train a model on the scores with the `train` role. Tasks named together share a network."""
    from workers.jobs.training import submit_training

    config = chosen_settings(setting, minutes=minutes, steps=steps, seed=seed)
    with connected() as context:
        job = submit_training(
            context,
            tasks,
            config,
            corpora=corpus or (),
            licence=licence,
            parents=start_from or (),
            select=select,
        )
        if detach:
            say(job.id)
            return
        result = result_of(awaited(context, job))
    if as_json:
        print_json(result)
        return
    if counts := result.get("selected"):
        say(
            f"Selected scores: {counts['train']} for training, {counts['valid']} for validation, "
            f"{counts['test']} left out as test works."
        )
    print_figures(result["valid"])
    version = result["version"]
    say(f"Trained {version}. Put it to use with: scoregraph models use {tasks[0]} {version}")


def evaluate(
    tasks: TasksArgument,
    role: Annotated[str, typer.Option(help="test, or valid while choosing a model.")] = "test",
    corpus: CorpusOption = None,
    version: Annotated[str | None, typer.Option(help="By default each corpus's own model.")] = None,
    convention: Annotated[
        str | None, typer.Option(help="A corpus, or `general`; by default each score's own.")
    ] = None,
    unspelled: Annotated[
        bool, typer.Option("--unspelled", help="Hide note names and key signatures, as MIDI does.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Measure a model against the human layers of the scores that have a role."""
    from workers.models.evaluation import evaluate_models

    with connected() as context, counting("Evaluating") as progress:
        figures = evaluate_models(
            context,
            tasks,
            role=role,
            corpora=corpus or (),
            version=version,
            convention=convention,
            unspelled=unspelled,
            progress=progress,
        )
    if as_json:
        print_json(figures)
    else:
        print_figures(figures)


def print_figures(figures: "Figures") -> None:
    """A table for each task, with what its figures mean."""
    from scoregraph.prose.models import READING, figure_meaning

    for task, corpora in figures.items():
        metrics = list(dict.fromkeys(name for row in corpora.values() for name in row))
        rows = ([m, *(row.get(m) for row in corpora.values()), figure_meaning(m)] for m in metrics)
        print_table([task, *corpora, "what is measured"], rows)
    if figures:
        remark(READING)
    _explain_corpora({name for corpora in figures.values() for name in corpora})


def _explain_corpora(names: Collection[str]) -> None:
    from scoregraph.prose.models import CORPORA

    if known := [f"\n  {name}: {CORPORA[name]}" for name in sorted(names) if name in CORPORA]:
        remark(f"For the shipped models, these names stand for:{''.join(known)}")


def list_all(as_json: JsonFlag = False) -> None:
    """List the shipped and the trained models."""
    from workers.models.registry import describe_models

    with connected() as context:
        records = describe_models(context)
    rows = (
        [
            record["task"],
            record["version"],
            _served(record),
            "yes" if record["shipped"] else "",
            record["created"],
            record["parent"],
            record["card"]["verdicts"].get(record["task"]),
        ]
        for record in records
    )
    header = ["task", "version", "serves", "shipped", "created", "parent", "retraining"]
    print_records(records, header, rows, as_json=as_json)


app = listing_group("List, compare, choose, pin, run, retrain, save and add models.", list_all)


def _served(record: Mapping[str, Any]) -> str:
    names = [
        (name or "no corpus") + (" (pinned)" if name in record["pinned_for"] else "")
        for name in record["serves"]
    ]
    if record["default"]:
        names.append("new corpora")
    return ", ".join(names) + ("; on request" if names and record["on_request"] else "")


@app.command()
def use(task: str, version: VersionArgument, corpus: CorpusOption = None) -> None:
    """Put a model to use, unpinned, and analyse again what another version has analysed."""
    _choose(task, version, corpus or [], pin=False)


@app.command()
def pin(task: str, version: VersionArgument, corpus: CorpusOption = None) -> None:
    """Put a model to use, and keep retraining from replacing it until the next `use`."""
    _choose(task, version, corpus or [], pin=True)


def _choose(task: str, version: str, corpora: list[str], *, pin: bool) -> None:
    from learners.registry import ON_REQUEST
    from workers.models.registry import use_model

    with connected() as context:
        queued = use_model(context, task, version, pin=pin, corpora=corpora)
    say(f"{task} now uses {version}{' in ' + ', '.join(corpora) if corpora else ''}.")
    if task in ON_REQUEST:
        remark(f"It runs only on request: scoregraph models run {task} --corpus NAME")
    if queued and context.settings.reanalyze:
        remark(f"Scores queued to be analysed again: {queued}.")
    elif queued:
        remark(f"Scores held back until `scoregraph reanalyze`: {queued}.")


@app.command()
def rollback(
    task: str,
    corpus: Annotated[str | None, typer.Option(help="Only in this corpus.")] = None,
) -> None:
    """Undo the last change of model, wherever that was."""
    from workers.models.registry import roll_back

    with connected() as context:
        version = roll_back(context, task, corpus)
    say(f"{task} now uses {version}{f' in {corpus}' if corpus else ''} again.")


@app.command()
def run(
    tasks: Annotated[list[str], typer.Argument(help="Such as composer, voices or harmony.")],
    score: Annotated[list[str] | None, typer.Option(help="A score's id; may repeat.")] = None,
    corpus: Annotated[str | None, typer.Option(help="All scores of this corpus.")] = None,
) -> None:
    """Run models on stored scores, such as those that run only on request."""
    from workers.models.requesting import request_tasks

    with connected() as context:
        count = await_analyses(context, request_tasks(context, tasks, score or [], corpus))
    say(f"Scores analysed: {count}.")


@app.command()
def drop(
    tasks: Annotated[list[str], typer.Argument(help="Such as harmony or composer.")],
    score: Annotated[list[str] | None, typer.Option(help="A score's id; may repeat.")] = None,
    corpus: Annotated[str | None, typer.Option(help="All scores of this corpus.")] = None,
) -> None:
    """Remove what a model has made on request. People's labels stay."""
    from workers.models.requesting import drop_tasks

    with connected() as context:
        say(f"Layers removed: {drop_tasks(context, tasks, score or [], corpus)}.")


@app.command()
def convention(
    corpus: Annotated[str | None, typer.Argument(help="Without it, list the choices.")] = None,
    name: Annotated[str | None, typer.Argument(help="`general`, or a training corpus.")] = None,
) -> None:
    """Choose whose habits of labelling the models follow for a corpus, and analyse it again."""
    from workers.models.conventions import choose_convention, list_conventions

    with connected() as context:
        if corpus is None:
            found = list_conventions(context)
            print_table(["corpus", "convention"], found.corpora.items())
            remark(f"Choose from {', '.join(found.known)}.")
            return _explain_corpora(found.known)
        if name is None:
            raise InputError(f"Name one of {', '.join(list_conventions(context).known)}.")
        jobs = choose_convention(context, corpus, name)
    say(f"{corpus} now follows the convention {name}.")
    if scores := sum(len(job.request["scores"]) for job in jobs):
        remark(f"Scores queued to be analysed again: {scores}.")


@app.command()
def compare(
    task: str,
    versions: Annotated[list[str], typer.Argument(help="Listed versions, or `shipped`.")],
    as_json: JsonFlag = False,
) -> None:
    """Measure versions side by side on the validation scores that none of them has trained on."""
    from workers.models.evaluation import compare_models

    with connected() as context:
        figures = compare_models(context, task, versions)
    if as_json:
        print_json(figures)
    else:
        print_figures({task: figures})


@app.command()
def retrain(task: str) -> None:
    """Retrain now, as the schedule would, if people's labels have changed."""
    from workers.jobs.retraining import schedule_retraining

    with connected() as context:
        if (job := schedule_retraining(context, task)) is None:
            raise InputError(f"No stored score has annotations or corrections for {task}.")
        if job.ended:
            remark("The labels have not changed since this run:")
        else:
            job = awaited(context, job)
    print_json(result_of(job))


@app.command()
def save(
    task: str,
    version: VersionArgument,
    out: Annotated[Path, typer.Option(help="The folder to write to.")],
    overwrite: OverwriteFlag = False,
) -> None:
    """Write a model's weights and card to a folder."""
    from learners.cards import save_model
    from workers.models.registry import find_model

    with connected() as context:
        model = find_model(context, task, version).model
        say(str(save_model(model, out, overwrite=overwrite)))


def explain(
    score: Annotated[str, typer.Argument(help="A stored score's id.")],
    task: Annotated[str, typer.Option(help="cadence or harmony.")] = "cadence",
    onset: Annotated[float | None, typer.Option(help="In quarters.")] = None,
    note: Annotated[str | None, typer.Option(help="A note's id, instead of the onset.")] = None,
    method: Annotated[
        str | None, typer.Option(help="saliency, guided_backpropagation or deconvolution.")
    ] = None,
    k: Annotated[int, typer.Option(help="Relations of each type.")] = 10,
) -> None:
    """Print as JSON what drove a predicted cadence or harmony, by integrated gradients."""
    given = dict(locals())
    from workers.jobs.explanation import Question, submit_explanation

    with connected() as context:
        *_, job = follow(context, [submit_explanation(context, score, checked(Question, given))])
    print_json(result_of(job))
