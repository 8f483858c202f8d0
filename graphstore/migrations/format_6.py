"""From format 5 to 6: each label has its own source, and each score its licence and its piece."""

from graphstore.database import Database
from graphstore.migrations.catalogue import migrate_catalogue
from graphstore.migrations.label_sources import give_labels_their_sources
from graphstore.migrations.pieces import assign_pieces


def to_format_6(database: Database) -> None:
    """Safe to run twice. The labels need the credits, so the catalogue comes first."""
    migrate_catalogue(database)
    give_labels_their_sources(database)
    assign_pieces(database)
