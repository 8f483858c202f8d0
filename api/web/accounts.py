"""Which account of this machine holds the other end of a connection over loopback."""

import contextlib
import ipaddress
import os
import sys
from pathlib import Path

from starlette.datastructures import Headers
from starlette.types import Scope

Endpoint = tuple[str, int]

TABLES = (Path("/proc/net/tcp"), Path("/proc/net/tcp6"))
"""Linux lists each socket here with its owner. Other systems have no such list."""


def accounts_can_be_told() -> bool:
    """If not, everyone needs a token."""
    return os.access(TABLES[0], os.R_OK)


def is_own_account(scope: Scope) -> bool:
    """Whether a request is known to come from the account that runs this server."""
    client, server, headers = scope.get("client"), scope.get("server"), Headers(scope=scope)
    through_proxy = "forwarded" in headers or "x-forwarded-for" in headers
    if through_proxy or not client or not server:
        return False
    if not _is_numeric(client[0]) or not _is_numeric(server[0]):
        # A socket has numbers at both ends, so this is a call from inside the process.
        return True
    owner = socket_owner(client, server)
    if owner is None:
        # The list may skip a socket while others open and close.
        owner = socket_owner(client, server)
    return owner == os.geteuid()


def socket_owner(local: Endpoint, remote: Endpoint) -> int | None:
    """The uid of the open socket at `local` that is connected to `remote`, if there is one."""
    wanted = set(zip(_as_listed(local), _as_listed(remote), strict=False))
    for table in TABLES:
        with contextlib.suppress(OSError), table.open() as lines:
            next(lines)
            for line in lines:
                _, near, far, _, _, _, _, uid, _, inode, *_ = line.split()
                # A socket that has been closed has no inode, and is listed as root's.
                if (near, far) in wanted and inode != "0":
                    return int(uid)
    return None


def _is_numeric(host: str) -> bool:
    try:
        ipaddress.ip_address(host)
    except ValueError:
        return False
    return True


def _as_listed(endpoint: Endpoint) -> list[str]:
    """An endpoint in the tables' words. An IPv6 socket can have an IPv4 address too."""
    host, port = endpoint
    addresses = [host] if ":" in host else [host, f"::ffff:{host}"]
    return [f"{_hexadecimal(ipaddress.ip_address(x).packed)}:{port:04X}" for x in addresses]


def _hexadecimal(packed: bytes) -> str:
    words = (packed[start : start + 4] for start in range(0, len(packed), 4))
    return "".join(f"{int.from_bytes(word, sys.byteorder):08X}" for word in words)
