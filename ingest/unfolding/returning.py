"""Telling an unfolded export when it comes back to the written score."""

from collections.abc import Sequence
from dataclasses import replace

from ingest.annotations.export_record import ExportRecord, measures_checksum
from ingest.annotations.playing import UNFOLDED
from ingest.files.encoding import exact_text
from ingest.unfolding.path import Path
from ingest.unfolding.unfolding import unfolded_measures
from scoregraph.errors import InputError
from scoregraph.model.score import Score
from scoregraph.model.unfolded import is_played_as_written


def refuse_unfolded(data: bytes, records: Sequence[ExportRecord | None], score: Score) -> None:
    """Its places count through the repeats, and its passes may be labelled differently.

    It is known by its line that says so, or else by its record.
    """
    if is_played_as_written(score):
        return
    played = replace(score, measures=unfolded_measures(Path(score, score.order.positions)))
    made_for = {record.measures for record in records if record}
    is_for_played = measures_checksum(played) in made_for - {measures_checksum(score)}
    if is_for_played or UNFOLDED in exact_text(data):
        raise InputError(
            "this is an unfolded export, whose places are not those of the written score. Make "
            "the edits in an export that is not unfolded. Or export the score as unfolded "
            "MusicXML, and ingest that as a score of its own, to which this file belongs."
        )
