"""When a worker gives its memory back."""

from types import SimpleNamespace

from workers.runtime import memory


def test_memory_goes_back_after_a_long_job_and_once_when_the_short_ones_have_stopped(monkeypatch):
    now, given_back = 0, []
    monkeypatch.setattr(memory, "time", SimpleNamespace(monotonic=lambda: now))
    monkeypatch.setattr(memory, "give_memory_back", lambda: given_back.append(now))
    housekeeper = memory.Housekeeper()
    for now, job_seconds in {10: 8, 11: 1, 12: 1, 13: None, 23: None, 33: None}.items():  # noqa: B007
        if job_seconds:
            housekeeper.after_job(job_seconds)
        housekeeper.between_jobs()
    assert given_back == [10, 23]
