"""The Celery configuration that senders, workers and beat share."""

from celery import Celery

from scoregraph.settings import Settings
from workers.runtime.schedule import beat_schedule

SHORT_QUEUES = ("ingest", "infer", "explain")
_LONG_JOBS = ("train", "retrain")
"""They share the queue `train`, so that they never hold up the others."""
READY_VARIABLE = "SCOREGRAPH_READY_FILE"
"""Names a file that a worker or beat creates once it has reached the broker."""


def task_name(kind: str) -> str:
    return f"scoregraph.{kind}"


def make_app(settings: Settings) -> Celery:
    app = Celery("scoregraph", set_as_current=False)
    queues = {kind: kind for kind in SHORT_QUEUES} | dict.fromkeys(_LONG_JOBS, "train")
    queues["reanalyse"] = "infer"
    app.conf.update(
        accept_content=["json"],
        task_ignore_result=True,
        task_default_queue="ingest",
        task_routes={task_name(kind): {"queue": queue} for kind, queue in queues.items()},
        task_publish_retry=False,
        # Messages are acknowledged on receipt: leases bring back what a dead worker held.
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        beat_schedule=beat_schedule(settings),
    )
    if settings.broker_url is not None:
        app.conf.broker_url = settings.broker_url.get_secret_value()
    else:
        messages = str(settings.folder("broker", "messages"))
        app.conf.broker_url = "filesystem://"
        app.conf.broker_transport = "workers.runtime.file_transport:Transport"
        app.conf.broker_transport_options = {
            "data_folder_in": messages,
            "data_folder_out": messages,
            "polling_interval": 0.1,
        }
    return app
