"""The Celery configuration that senders, workers and beat share."""

from celery import Celery

from scoregraph.settings import Settings

QUEUES = ("ingest", "infer", "explain", "train")
SWEEP = "scoregraph.sweep"
READY_VARIABLE = "SCOREGRAPH_READY_FILE"
"""Names a file that a worker or beat creates once it has reached the broker."""


def task_name(kind: str) -> str:
    return f"scoregraph.{kind}"


def make_app(settings: Settings) -> Celery:
    app = Celery("scoregraph", set_as_current=False)
    every = settings.lease_seconds / 3
    app.conf.update(
        accept_content=["json"],
        task_ignore_result=True,
        task_default_queue="ingest",
        task_routes={task_name(queue): {"queue": queue} for queue in QUEUES},
        task_publish_retry=False,
        # Messages are acknowledged on receipt: leases bring back what a dead worker held.
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        beat_schedule={"sweep": {"task": SWEEP, "schedule": every, "options": {"expires": 600}}},
    )
    if settings.broker_url is not None:
        app.conf.broker_url = settings.broker_url.get_secret_value()
    else:
        messages = str(settings.folder("broker", "messages"))
        app.conf.broker_url = "filesystem://"
        app.conf.broker_transport_options = {
            "data_folder_in": messages,
            "data_folder_out": messages,
            "control_folder": str(settings.folder("broker", "control")),
            "polling_interval": 0.1,
        }
    return app
