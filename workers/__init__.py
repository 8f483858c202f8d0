"""Celery tasks, their schedule, and the model registry. Joins ingest, graphstore and learners."""
