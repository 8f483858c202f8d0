"""What runs in a home, and how other tools reach its database."""

import contextlib
import shlex
from dataclasses import asdict
from typing import Any

from api.launch.platform import PROCESSES, Platform
from api.web.accounts import accounts_can_be_told
from graphstore.borrowing.index import waiting_scores
from graphstore.scores.catalog import list_scores
from graphstore.scores.originals import read_earlier
from graphstore.server.local import LocalServer
from scoregraph.errors import UnavailableError
from workers.library.backups.saving import daily_saves, last_failure
from workers.models.backlog import backlog
from workers.runtime.context import Context


def platform_status(platform: Platform) -> dict[str, Any]:
    """The password itself is never part of the report."""
    settings, running = platform.settings, platform.running()
    managed = settings.neo4j_uri is None
    services = {name: running.get(name) for name in PROCESSES if managed or name != "neo4j"}
    report: dict[str, Any] = {
        "home": str(settings.home),
        "services": services,
        "restarts": {name: platform.service(name).restarts() for name in services},
        "url": platform.url() if "api" in running else None,
        "bolt": None,
        "scores": None,
        "jobs": {},
        "backlog": None,
        "waiting_for_ties": None,
        "saves": [str(path) for path in daily_saves(settings)],
        "notices": notices(platform),
    }
    with contextlib.suppress(UnavailableError), Context(settings) as context:
        address = context.database.address
        if (not managed or "neo4j" in running) and context.database.answers(
            settings.answer_seconds
        ):
            report["bolt"] = {
                "uri": address.uri,
                "user": address.user,
                "password_file": str(LocalServer(settings).password_file) if managed else None,
            }
            report["scores"] = list_scores(context.database, limit=0)[0]
            report["jobs"] = context.jobs.counts()
            report["backlog"] = asdict(backlog(context))
            report["waiting_for_ties"] = waiting_scores(context.database)
    return report | {"ready": all(services.values()) and report["bolt"] is not None}


def notices(platform: Platform) -> list[str]:
    """What `up` and `status` have to tell of the disk, of recoveries, of saves and of access."""
    settings, damage = platform.settings, platform.neo4j.damage
    found = damage.reports()[-1:]
    if damage.is_noted() or platform.neo4j.condition() == "failed":
        found.append("Neo4j has failed, as it does on a full disk, and is not yet recovered.")
    if not settings.disk.has_room():
        found.append(settings.disk.shortage())
    if failure := last_failure(settings):
        found.append(f"The daily save has failed, and will be tried again: {failure}")
    if due := _due_for_reread(platform):
        found.append(
            f"The readers have been mended since {due:,} of the scores were stored, so some may "
            "have wrong notes or labels. `scoregraph reread` reads their files again."
        )
    if not accounts_can_be_told():
        found.append(
            "This system does not tell which account a request comes from, so you need a token "
            "too: `scoregraph tokens create NAME --role admin`."
        )
    return found


def _due_for_reread(platform: Platform) -> int:
    """0 while the database does not answer."""
    settings = platform.settings
    if settings.neo4j_uri or "neo4j" in platform.running():
        with contextlib.suppress(UnavailableError), Context(settings) as context:
            if context.database.answers(settings.answer_seconds):
                return len(read_earlier(context.database))
    return 0


def backlog_summary(backlog: dict[str, Any]) -> str:
    """One line for `status`."""
    text = f"{backlog['scores']} to analyse again" if backlog["scores"] else "none"
    if backlog["held"] and backlog["scores"] > backlog["requested"]:
        text += ", held back until `scoregraph reanalyze`"
    if backlog["failed"]:
        text += f"; {len(backlog['failed'])} failed, which `scoregraph reanalyze` tries again"
    return text


def connection_help(bolt: dict[str, str]) -> str:
    uri, user, file = bolt["uri"], bolt["user"], bolt["password_file"]
    if file:
        shell, python = f'"$(cat {shlex.quote(file)})"', f"open({file!r}).read()"
    else:
        shell, python = '"$SCOREGRAPH_NEO4J_PASSWORD"', "os.environ['SCOREGRAPH_NEO4J_PASSWORD']"
    return (
        "Connect over Bolt. These connections can also write.\n"
        f"  cypher-shell   NEO4J_PASSWORD={shell} cypher-shell -a {uri} -u {shlex.quote(user)}\n"
        f"  notebook       neo4j.GraphDatabase.driver({uri!r}, auth=({user!r}, {python}))\n"
        f"  Neo4j Desktop  add a remote connection to {uri} as {user}, with the password in "
        f"{file or 'SCOREGRAPH_NEO4J_PASSWORD'}"
    )
