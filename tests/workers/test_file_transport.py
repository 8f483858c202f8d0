from concurrent.futures import ThreadPoolExecutor
from queue import Empty

from scoregraph.settings import Settings
from workers.runtime.broker import make_app


def drain(settings, going_on=lambda: False):
    found = []
    with make_app(settings).connection() as connection:
        queue = connection.SimpleQueue("ingest", no_ack=True)
        while True:
            more = going_on()
            try:
                found.append(queue.get_nowait().payload)
            except Empty:
                if not more:
                    return found


def send(settings, numbers):
    with make_app(settings).connection() as connection, connection.SimpleQueue("ingest") as queue:
        for number in numbers:
            queue.put(number)


def test_readers_get_each_message_once_while_it_is_being_written(tmp_path):
    settings = Settings(home=tmp_path)
    with ThreadPoolExecutor(3) as pool:
        sender = pool.submit(send, settings, range(300))
        readers = [pool.submit(drain, settings, lambda: not sender.done()) for _ in range(2)]
        assert sorted(n for reader in readers for n in reader.result()) == list(range(300))


def test_a_damaged_message_is_passed_over(tmp_path):
    settings = Settings(home=tmp_path)
    (settings.folder("broker", "messages") / "0_cut.ingest.msg").write_bytes(b"")
    send(settings, [1, 2])
    assert drain(settings) == [1, 2]
    assert not list(settings.folder("broker", "messages").iterdir())
