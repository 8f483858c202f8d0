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


@pytest.mark.parametrize(
    ("stray", "title", "warning"),
    [(b"\xe9", "Été é", "not UTF-8"), (b"\x0b", "Été", "Control"), (b"&", "Été &", "&amp;")],
)
def test_a_stray_byte_costs_only_itself(stray, title, warning):
    piece = parse(musicxml("C4:4", title="Été @").replace(b"@", stray)).score
    assert piece.title == title
    assert [warning in text and "line 2" in text for text in piece.warnings] == [True]


def test_a_file_in_latin_1_has_no_stray_bytes():
    piece = parse(musicxml("C4:4", title="Été").decode().encode("latin-1")).score
    assert (piece.title, piece.warnings) == ("Été", ())


def test_a_bad_row_of_notes_costs_only_itself():
    piece = parse("mc,mc_onset,duration,tpc,midi\n1,0,1/4,0,6O\n1,1/4,1/4,2,62\n").score
    assert piece.notes.names() == ["D4"]
    assert piece.warnings[0] == "Rows whose midi is no number are left out (line 2)."
