"""Opening the database that the settings select."""

from graphstore.database import PATIENT_SECONDS, Address, Database
from graphstore.server.local import LocalServer
from scoregraph.settings import Settings


def address_of(settings: Settings) -> Address:
    if settings.neo4j_uri is None:
        return LocalServer(settings).address()
    password = settings.neo4j_password.get_secret_value() if settings.neo4j_password else ""
    return Address(settings.neo4j_uri, settings.neo4j_user, password, settings.neo4j_database)


def connect(settings: Settings, *, timeout: float = PATIENT_SECONDS) -> Database:
    """The database, which may be silent for `timeout` seconds before it counts as down."""
    return Database(
        address_of(settings),
        timeout=timeout,
        disk=settings.disk,
        lease_seconds=settings.lease_seconds,
    )
