import pytest

from scoregraph.errors import InputError
from scoregraph.settings import Settings
from workers.runtime.broker import make_app


@pytest.mark.parametrize(
    ("url", "password", "login"),
    [
        ("redis://localhost:7/2", "a/b#c@d:e?%41 é", (None, "a/b#c@d:e?%41 é")),
        ("redis://ada:old@localhost:7/2", "new", ("ada", "new")),
        ("redis://:a%2Fb@localhost:7/2", None, (None, "a/b")),
    ],
)
def test_any_password_reaches_the_broker_as_it_was_given(url, password, login):
    found = make_app(Settings(broker_url=url, broker_password=password)).connection()
    assert (found.userid, found.password) == login
    assert (found.hostname, found.port, found.virtual_host) == ("localhost", 7, "2")


@pytest.mark.parametrize("password", ["hush/up", "hush#up", "hush?up", "12/hush"])
def test_a_password_that_breaks_the_url_is_refused_without_being_shown(password):
    with pytest.raises(InputError, match="SCOREGRAPH_BROKER_PASSWORD") as refusal:
        make_app(Settings(broker_url=f"redis://:{password}@localhost:7/0"))
    assert "hush" not in str(refusal.value)
