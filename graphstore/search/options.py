"""Which options go with which search. One that could change nothing is refused, not ignored."""

from graphstore.search.query import Query
from scoregraph.errors import InputError

_ALONG_A_MELODY = ("along", "rhythm", "any_tempo", "pitch_tolerance", "duration_tolerance")
_LABELS = ("root_motion", "cadence", "pattern", "section", "mode")


def check_options(query: Query) -> None:
    """The filters that choose scores, and `mode`, go with every search."""

    def given(*fields: str) -> bool:
        return any(getattr(query, field) is not None for field in fields)

    if not given("melody"):
        query.refuse(*_ALONG_A_MELODY, needs="a melody")
        if query.match != "exact":
            query.refuse("match", needs="a melody")
        elif not (query.has_chords or given("sonority", "cadence", "pattern")):
            query.refuse("match", needs="a melody, a sonority, chords, a cadence or a pattern")
    elif query.match == "contour":
        query.refuse("pitch_tolerance", needs="another match than contour")
    if not query.has_chords:
        query.refuse("inversions", "six_four_apart", needs="a progression or scale degrees")
    if not given("sonority"):
        query.refuse("subset", "same_bass", needs="a sonority")
    if not given("pattern"):
        query.refuse("detail", needs="a pattern")
    if not (query.has_chords or given(*_LABELS) or query.along == "lines"):
        labels = "something that labels decide, such as a mode or a pattern"
        query.refuse("min_confidence", needs=labels)
        # Words are shown with the chords of the source.
        if not given("lyrics") or given("melody", "sonority", "like"):
            query.refuse("source", needs=labels)
    if query.like and query.like.measure is not None and query.like.onset is not None:
        raise InputError("like: give a measure or an onset, and not both.")
