import gzip

import pytest

from scoregraph.errors import InputError
from tests.music import musicxml, parse


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "the file is empty"),
        (b"Dear reader", "the content is not"),
        (b"<html/>", "the XML is a <html>"),
        (musicxml("C4:4")[:-30], "not well formed"),
        (b"<score-partwise/>", "no measures"),
        (b"PK\x03\x04broken", "cannot be unpacked"),
        (b"MThd\x00\x00", "damaged"),
        (gzip.compress(b"onset_div\tpitch\n0\t60"), "no column 'duration_div'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_error_names_the_file_and_the_cause(data, cause):
    with pytest.raises(InputError, match=rf"^sonata\.mxl\b.*{cause}"):
        parse(data, "sonata.mxl")


def test_a_small_file_that_unpacks_hugely_is_refused():
    with pytest.raises(InputError, match="larger than 100 MB"):
        parse(gzip.compress(bytes(100_000_001), 1))


def test_an_entity_never_reads_a_file(tmp_path):
    (secret := tmp_path / "secret").write_text("hidden")
    doctype = f'<!DOCTYPE x [<!ENTITY e SYSTEM "{secret.as_uri()}">]><score-partwise'
    data = musicxml("C4:4", title="&e;").replace(b"<score-partwise", doctype.encode())
    with pytest.raises(InputError, match="entities"):
        parse(data)
