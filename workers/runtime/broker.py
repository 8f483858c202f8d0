"""The Celery configuration that senders, workers and beat share."""

from urllib.parse import quote, urlsplit

from celery import Celery

from graphstore.jobs import LONG_KINDS
from scoregraph.errors import InputError
from scoregraph.settings import Settings
from workers.runtime.schedule import beat_schedule

SHORT_QUEUES = ("ingest", "infer", "explain")
_RECONNECT_SECONDS = 30
"""After this much silence from Redis, workers and beat connect anew."""


def task_name(kind: str) -> str:
    return f"scoregraph.{kind}"


def broker_url(settings: Settings) -> str | None:
    """The URL with `broker_password` escaped into it, or None for the files in the home."""
    if settings.broker_url is None:
        return None
    url = settings.broker_url.get_secret_value()
    if url.startswith(("redis://", "rediss://")) and not _is_well_formed(url):
        raise InputError(
            "SCOREGRAPH_BROKER_URL is not a URL such as redis://127.0.0.1:6379/0. If it has a "
            "password with signs such as / or #, give that in SCOREGRAPH_BROKER_PASSWORD instead."
        )
    if settings.broker_password is None:
        return url
    parts = urlsplit(url)
    password = quote(settings.broker_password.get_secret_value(), safe="")
    host = parts.netloc.rpartition("@")[2]
    return parts._replace(netloc=f"{parts.username or ''}:{password}@{host}").geturl()


def _is_well_formed(url: str) -> bool:
    try:
        parts = urlsplit(url)
        return parts.port != 0 and "@" not in parts.path + parts.fragment
    except ValueError:
        return False


def make_app(settings: Settings) -> Celery:
    """The application of workers and beat, which wait for their broker as long as it takes."""
    app = Celery("scoregraph", set_as_current=False)
    queues = {kind: kind for kind in SHORT_QUEUES} | dict.fromkeys(LONG_KINDS, "train")
    queues |= {"reanalyse": "infer", "collect": "infer", "patterns": "infer", "guide": "explain"}
    queues |= {"ties": "ingest"}
    app.conf.update(
        accept_content=["json"],
        task_ignore_result=True,
        task_default_queue="ingest",
        task_routes={task_name(kind): {"queue": queue} for kind, queue in queues.items()},
        task_publish_retry=False,
        # Messages are acknowledged on receipt: leases bring back what a dead worker held.
        worker_prefetch_multiplier=1,
        # With `spawn` a process imports everything anew, which takes long on a slow machine.
        worker_proc_alive_timeout=300,
        worker_enable_remote_control=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        beat_schedule=beat_schedule(settings),
    )
    if url := broker_url(settings):
        app.conf.broker_url = url
        app.conf.broker_transport_options = _timeouts(_RECONNECT_SECONDS)
        # A busy worker leaves the next job to an idle one. The file transport does so by itself.
        app.conf.worker_disable_prefetch = True
    else:
        messages = str(settings.folder("broker", "messages"))
        app.conf.broker_url = "filesystem://"
        app.conf.broker_transport = "workers.runtime.file_transport:Transport"
        app.conf.broker_transport_options = {
            "data_folder_in": messages,
            "data_folder_out": messages,
        }
    return app


def make_sender(settings: Settings) -> Celery:
    """An application that tries its broker once and briefly, since the sweep sends again."""
    app = make_app(settings)
    if settings.broker_url is not None:
        # The other half is for the rest of the request.
        options = _timeouts(settings.answer_seconds / 2)
        app.conf.broker_transport_options = options | {"max_retries": 0}
    return app


def _timeouts(seconds: float) -> dict[str, float]:
    return {"socket_timeout": seconds, "socket_connect_timeout": seconds}
