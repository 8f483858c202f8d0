"""A Celery configuration that starts the pool's processes as macOS does."""

worker_pool_start_method = "spawn"
