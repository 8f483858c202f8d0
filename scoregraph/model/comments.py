"""Free labels and comments: what people say about a passage in their own words."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Comment:
    """A short `label` such as "second theme", a longer `text`, or both. No model reads them."""

    id: str
    onset_ticks: int
    duration_ticks: int
    label: str
    text: str
    author: str
    created: str | None = None
    """ISO 8601."""

    @property
    def offset_ticks(self) -> int:
        return self.onset_ticks + self.duration_ticks
