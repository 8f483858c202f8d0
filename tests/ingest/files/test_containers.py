"""Finding the score in an MXL file whose list is faulty."""

import io
import zipfile

import pytest

from ingest.files.containers import unpacked


@pytest.mark.parametrize(
    ("listed", "name"),
    [
        ("'The Miller's Song.xml'", "The Miller's Song.xml"),
        ('"Me & You.xml" media-type="text/xml"', "Me & You.xml"),
        ('"Me &amp; You.xml"', "Me & You.xml"),
        ('"./a%20b.xml"', "a b.xml"),
        ('"scores\\Song.XML"', "scores/song.xml"),
        ('"Faur\N{LATIN SMALL LETTER E WITH ACUTE}.xml"', "Faure\N{COMBINING ACUTE ACCENT}.xml"),
    ],
)
def test_the_listed_score_is_found_among_other_files(listed, name):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        listing = f"<container><rootfiles><rootfile full-path={listed}/></rootfiles></container>"
        archive.writestr("META-INF/container.xml", listing)
        archive.writestr("part.xml", "a part")
        archive.writestr(name, "the score")
    assert unpacked(data.getvalue()) == b"the score"
