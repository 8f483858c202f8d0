"""`up`, `down`, `status` and `serve`."""

import os
import signal
import time
from importlib.machinery import PathFinder
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from api.cli.borrowing import await_ties
from api.cli.console import JsonFlag, complain, counting, print_json, remark, say
from api.cli.session import connected
from scoregraph.errors import InputError
from scoregraph.shadowing import check_not_shadowed

if TYPE_CHECKING:
    from api.launch.platform import Platform


def _platform(**overrides: object) -> "Platform":
    from api.launch.platform import Platform
    from scoregraph.settings import load_settings

    given = {name: value for name, value in overrides.items() if value is not None}
    return Platform(load_settings().model_copy(update=given))


def up(
    demo: Annotated[bool, typer.Option("--demo", help="Load and analyse sample pieces.")] = False,
    detach: Annotated[bool, typer.Option("--detach", help="Return when all is ready.")] = False,
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="For the API and the page.")
    ] = None,
    host: Annotated[str | None, typer.Option(help="Any but loopback needs tokens.")] = None,
) -> None:
    """Start the database, the workers, the scheduler, the API and the page."""
    from api.cli.library import ingest_files
    from api.launch.demo import DEMO_QUERY, demo_files
    from api.launch.status import notices
    from api.launch.watchdog import Watchdog

    platform = _platform(port=port, host=host)
    for ending in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(ending, signal.default_int_handler)
    ours = not platform.running()
    Watchdog(platform, say=remark).settle()
    with counting("Installing Neo4j") as installing:
        platform.up(remark, installing)
    try:
        for notice in notices(platform):
            remark(notice)
        say(f"Scoregraph is ready at {platform.url()}")
        failures = 0
        if demo:
            remark("You can open it now. The demo's pieces appear there as they are analysed.")
            failures = ingest_files(demo_files(), analyze=True)
            with connected() as context:
                await_ties(context)
            say(f'Try:\n  scoregraph cypher "{DEMO_QUERY}"')
        if not detach and ours:
            remark("Press Ctrl-C to stop.")
            _watch(platform)
    except KeyboardInterrupt:
        failures = 0
    finally:
        if not detach and ours:
            remark("Stopping")
            platform.down()
    raise typer.Exit(1 if failures else 0)


def _watch(platform: "Platform") -> None:
    """Tell of restarts until the platform is stopped from elsewhere."""
    from api.launch.platform import PROCESSES, SUPERVISOR
    from api.launch.supervisor import Supervisor

    # The supervisor looks after the services, and this command after the supervisor.
    supervisor, told = Supervisor(platform, [SUPERVISOR]), dict.fromkeys(PROCESSES, 0)
    while platform.is_up():
        supervisor.check(time.monotonic())
        for name in PROCESSES:
            service = platform.service(name)
            if (restarts := service.restarts()) > told[name]:
                complain(f"The service {name} died and was started again. See {service.log}.")
            told[name] = restarts
        time.sleep(0.5)


def down() -> None:
    """Stop everything that `up` started. Unfinished jobs resume at the next start."""
    platform = _platform()
    was_running = platform.running()
    platform.down()
    say("Scoregraph has stopped." if was_running else "Scoregraph was not running.")


def status(as_json: JsonFlag = False) -> None:
    """Show what runs and how to connect to it. Exits with 1 unless everything runs."""
    from api.launch.status import backlog_summary, connection_help, platform_status

    platform = _platform()
    report: dict[str, Any] = platform_status(platform)
    if as_json:
        print_json(report)
    else:
        say(f"Home     {report['home']}")
        say(f"Saved    {report['saves'][-1] if report['saves'] else 'not yet'}")
        for name, pid in report["services"].items():
            state = f"running, pid {pid}" if pid else "stopped"
            if restarts := report["restarts"][name]:
                state += f", restarts: {restarts} (see {platform.service(name).log})"
            say(f"{name:8} {state}")
        if report["url"]:
            say(f"Page     {report['url']}\nAPI      {report['url']}/api/v1/docs")
        if report["scores"] is not None:
            jobs = ", ".join(f"{count} {state}" for state, count in sorted(report["jobs"].items()))
            say(f"Scores   {report['scores']}\nJobs     {jobs or 'none'}")
            say(f"Backlog  {backlog_summary(report['backlog'])}")
            waiting = report["waiting_for_ties"]
            say(f"Ties     {f'{waiting} scores to compare' if waiting else 'complete'}\n")
            say(connection_help(report["bolt"]))
        for notice in report["notices"]:
            say(notice)
        if not report["ready"]:
            say("Start it with `scoregraph up --detach`.")
    raise typer.Exit(0 if report["ready"] else 1)


def serve(
    service: Annotated[str, typer.Argument(help="api, worker, trainer or beat.")],
    queues: Annotated[str, typer.Option(help="A worker's queues.")] = "ingest,infer,explain",
) -> None:
    """Run one service in the foreground, as in a container. The API migrates the store first."""
    from api.launch.commands import service_command
    from api.launch.platform import DEFAULT_PORT, SERVICES
    from graphstore.schema import migrate
    from workers.runtime.pulse import end_pulse

    if service not in SERVICES[1:]:
        raise InputError(f"There is no service {service!r}. Choose from {', '.join(SERVICES[1:])}.")
    # Celery and uvicorn look for modules in the current folder first.
    for folder in ("api", "workers", "ingest", "graphstore", "learners", "scoregraph"):
        check_not_shadowed(PathFinder.find_spec(folder, [str(Path.cwd())]))
    # The last run may have left its file behind.
    end_pulse()
    with connected(older_format=True) as context:
        if service == "api":
            migrate(context.database)
        port = context.settings.port or DEFAULT_PORT
    if service in ("worker", "trainer") and context.settings.device in ("cuda", "mps"):
        from learners.devices import choose_device

        # Without its GPU it must take no job. The next program begins with CUDA untouched.
        choose_device(context.settings.device)
    command, extra = service_command(context.settings, service, port=port, queues=queues)
    os.execvpe(command[0], command, extra | os.environ)
