"""Where a score came from, whom to credit for it, and on what terms it may be used."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

_VERSION = re.compile(r" *\((?:v\.? ?)?\d+(?:\.\d+)*\)")


@dataclass(frozen=True)
class Provenance:
    """What a score has from one corpus. All but the credit is only for a public collection."""

    corpus: str
    """The corpus that it had these from. It may have left that since."""
    credit: str | None = None
    licence: str | None = None
    non_commercial: bool = False
    collection: str | None = None
    source: str | None = None
    """The address of the repository, or of its mirror."""
    commit: str | None = None
    file: str | None = None
    """The name of one of the score's analyses, if these are the terms of that alone."""

    def __str__(self) -> str:
        """One line for a citation or a file's header."""
        facts = [self.credit]
        if self.licence and self.licence not in (self.credit or ""):
            facts.append(self.licence)
        # A mirror's address may be a private folder, or hold a password.
        if self.commit:
            facts.append(f"commit {self.commit} of the collection {self.collection}")
        subject = f"Analysis {self.file}" if self.file else f"Corpus {self.corpus}"
        return f"{subject}: {', '.join(filter(None, facts))}"


def is_non_commercial(licence: str) -> bool:
    """Whether the words name a Creative Commons licence that forbids commercial use."""
    return "-NC" in licence


def annotators_of(metadata: Mapping[str, str]) -> str | None:
    """Who made the corpus's own labels of a score, without the versions of DCML's standard."""
    return _VERSION.sub("", metadata.get("annotators", "")).strip(" ,") or None
