"""On a clock that the test sets, with small programs standing in for the services."""

import os
from concurrent.futures import wait

import psutil
import pytest

from api.launch.platform import Platform
from api.launch.ports import claim_port
from api.launch.watchdog import BUSY_SECONDS, IDLE_SECONDS, LOOK_SECONDS, Watchdog
from scoregraph.settings import Settings
from tests.platforms import PATIENCE, eventually


@pytest.fixture
def platform(tmp_path):
    yield (made := Platform(Settings(home=tmp_path)))
    made.down()


def start_idle(platform, name):
    platform.service(name).start(["sleep", str(PATIENCE)], {})
    process = platform.service(name).process()
    eventually(lambda: process.status() == psutil.STATUS_SLEEPING)
    return process


def ended_after(platform, name, times, meanwhile=lambda now: None):
    """The time at which the watchdog ends the service, or None."""
    watchdog = Watchdog(platform, [name])
    for now in times:
        meanwhile(now)
        watchdog.check(now)
        if not platform.service(name).process():
            assert platform.service(name).wanted(), "the supervisor is to start it again"
            return now
        wait([watchdog._watches[name].asking])
    return None


def looks(seconds):
    return range(0, int(seconds), int(LOOK_SECONDS))


@pytest.mark.parametrize("name", ["api", "worker", "trainer", "beat", "supervisor"])
def test_a_service_that_is_silent_and_idle_is_ended(platform, monkeypatch, name):
    monkeypatch.setattr(Platform, "url", lambda _: f"http://127.0.0.1:{port}")
    port = claim_port("127.0.0.1", 0)
    start_idle(platform, name)
    assert ended_after(platform, name, looks(100)) == pytest.approx(IDLE_SECONDS, abs=LOOK_SECONDS)


def test_a_stopped_worker_is_ended_within_the_lease(platform):
    process = start_idle(platform, "worker")
    process.suspend()
    eventually(lambda: process.status() == psutil.STATUS_STOPPED)
    assert ended_after(platform, "worker", looks(100)) == 20


def test_a_busy_service_has_ten_minutes(platform):
    platform.service("beat").start(["sh", "-c", "while :; do :; done"], {})
    assert ended_after(platform, "beat", looks(2 * BUSY_SECONDS)) == BUSY_SECONDS


def test_a_service_with_a_pulse_stays(platform):
    start_idle(platform, "beat")
    (file := platform.ready_file("beat")).touch()
    assert not ended_after(platform, "beat", looks(100), lambda now: os.utime(file, (now, now)))


def test_the_hours_in_which_a_laptop_sleeps_do_not_count(platform):
    start_idle(platform, "beat")
    assert not ended_after(platform, "beat", [0, 2, 30_000, 30_002, 90_000])


def test_a_worker_that_waits_for_its_broker_stays(platform, monkeypatch):
    monkeypatch.setattr(Watchdog, "_broker_answers", lambda _: False)
    start_idle(platform, "worker")
    assert not ended_after(platform, "worker", looks(100))
