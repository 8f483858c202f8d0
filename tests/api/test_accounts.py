"""Who is let in on loopback, asked over real sockets."""

import os
import socket
import subprocess
import threading

import httpx
import pytest
import uvicorn
from fastapi import FastAPI, Request

from api.tokens import TokenFile
from api.web import accounts
from api.web.access import Gate
from scoregraph.settings import Settings
from tests.platforms import eventually

OTHER_UID = 54321
WHO = "/api/v1/who"

pytestmark = pytest.mark.skipif(not accounts.accounts_can_be_told(), reason="needs Linux")


def listening(host):
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, 0), family=family)
    except OSError:
        pytest.skip(f"needs the address {host}")


@pytest.fixture(scope="module", params=["127.0.0.1", "::1"])
def served(request, tmp_path_factory):
    """The host and port of a gate with one route behind it, and a reader's token."""
    settings, app = Settings(home=tmp_path_factory.mktemp("home")), FastAPI()
    app.add_middleware(Gate, settings=settings, open_paths=())

    @app.get(WHO)
    def who(request: Request):
        return [request.scope["user"], request.scope["role"]]

    token = TokenFile(settings.home / "tokens.json").create("seminar", "reader")
    server = uvicorn.Server(uvicorn.Config(app, log_config=None, proxy_headers=False))
    with listening(request.param) as listener:
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        eventually(lambda: server.started)
        yield *listener.getsockname()[:2], token
        server.should_exit = True
        thread.join()


def ask(host, port, **headers):
    url = httpx.URL(scheme="http", host=host, port=port, path=WHO)
    return httpx.get(url, headers=headers, trust_env=False)


def ask_as_other_account(host, port, path, header="Accept: */*"):
    """With bash, since another account may not be able to read this Python."""
    script = (
        'exec 3<>"/dev/tcp/$0/$1"; '
        r'printf "GET %s HTTP/1.0\r\nHost: localhost\r\n%s\r\n\r\n" "$2" "$3" >&3; cat <&3'
    )
    command = ["bash", "--norc", "-c", script, host, str(port), path, header]
    return subprocess.run(command, user=OTHER_UID, cwd="/", capture_output=True, text=True).stdout


def test_the_own_account_needs_no_login_and_a_token_that_it_sends_counts(served):
    host, port, token = served
    assert ask(host, port).json() == [None, "admin"]
    assert ask(host, port, authorization=f"Bearer {token}").json() == ["seminar", "reader"]
    assert ask(host, port, authorization="Bearer sg_mistyped").status_code == 401


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can act as another account")
def test_another_account_needs_a_token(served):
    host, port, token = served
    for path in (WHO, "/metrics"):
        assert ask_as_other_account(host, port, path).startswith("HTTP/1.1 401")
    answer = ask_as_other_account(host, port, WHO, f"Authorization: Bearer {token}")
    assert answer.endswith('["seminar","reader"]')


def test_where_the_account_cannot_be_told_everyone_needs_a_token(served, monkeypatch, tmp_path):
    host, port, token = served
    assert ask(host, port, forwarded="for=127.0.0.1").status_code == 401
    monkeypatch.setattr(accounts, "TABLES", (tmp_path / "missing",))
    assert ask(host, port).status_code == 401
    assert ask(host, port, authorization=f"Bearer {token}").status_code == 200


@pytest.mark.parametrize("target", ["127.0.0.1", "::ffff:127.0.0.1"])
def test_a_socket_has_an_owner_until_it_is_closed(target):
    with listening("::1"), listening("127.0.0.1") as listener:
        server = listener.getsockname()
        with socket.create_connection((target, server[1])):
            accepted, client = listener.accept()
            assert accounts.socket_owner(client, server) == os.geteuid()
        with accepted:
            assert accounts.socket_owner(client, server) is None


def test_a_home_that_was_open_to_other_accounts_is_closed(tmp_path):
    (tmp_path / "neo4j").mkdir(mode=0o755)
    tmp_path.chmod(0o775)
    folder = Settings(home=tmp_path).folder("neo4j", "conf")
    assert {path.stat().st_mode & 0o777 for path in (tmp_path, folder.parent, folder)} == {0o700}
