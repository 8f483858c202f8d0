"""What the editors of MusicXML, MEI and MuseScore files share."""

from ingest.formats.detection import read_xml
from ingest.originals.xml_text import XmlText


class XmlEditor:
    """An XML file with the scores in it. Each format adds `syntax` and `change` of `Editor`."""

    def __init__(self, data: bytes) -> None:
        self._xml = XmlText(data)
        self.drafts = read_xml(self._xml.root)

    def data(self) -> bytes:
        """See `Editor`."""
        return self._xml.data()
