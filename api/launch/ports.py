"""Finding ports to listen on."""

import socket

from scoregraph.errors import InputError, UnavailableError


def claim_port(host: str, port: int) -> int:
    """Return the port if it can be bound; 0 asks the system for one."""
    try:
        family = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0][0]
    except socket.gaierror:
        raise InputError(f"{host!r} is not an address of this machine.") from None
    try:
        with socket.create_server((host, port), family=family) as probe:
            return int(probe.getsockname()[1])
    except OSError as error:
        cause = (error.strerror or "").partition(" (while")[0].lower()
        raise UnavailableError(
            f"Port {port} on {host} cannot be used: {cause}. Choose another with --port."
        ) from None


def free_port(host: str, preferred: int | None) -> int:
    try:
        return claim_port(host, preferred or 0)
    except UnavailableError:
        return claim_port(host, 0)
