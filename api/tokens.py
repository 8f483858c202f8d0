"""Access tokens. Only their hashes are kept, in a file that Cypher cannot read."""

import hashlib
import hmac
import json
import secrets
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from pathlib import Path

from filelock import FileLock

from scoregraph.errors import InputError, NotFoundError
from scoregraph.files import write_whole

ROLES = ("reader", "editor", "admin")
"""Each may do what those before it may."""


@dataclass(frozen=True)
class Token:
    name: str
    role: str
    created: str
    sha256: str


def _hash(secret: str) -> str:
    # The secrets are 256 random bits, so a slow hash would add nothing.
    return hashlib.sha256(secret.encode()).hexdigest()


@dataclass(frozen=True)
class TokenFile:
    path: Path

    def tokens(self) -> list[Token]:
        rows = json.loads(self.path.read_text()) if self.path.exists() else []
        return [Token(**row) for row in rows]

    def create(self, name: str, role: str) -> str:
        if role not in ROLES:
            raise InputError(f"The role {role!r} is none of {', '.join(ROLES)}.")
        secret = "sg_" + secrets.token_urlsafe(32)
        created = datetime.now(UTC).isoformat(timespec="seconds")
        with self._lock():
            if any(token.name == name for token in self.tokens()):
                raise InputError(f"A token named {name!r} exists. Revoke it first.")
            self._save([*self.tokens(), Token(name, role, created, _hash(secret))])
        return secret

    def revoke(self, name: str) -> None:
        with self._lock():
            kept = [token for token in self.tokens() if token.name != name]
            if len(kept) == len(self.tokens()):
                raise NotFoundError(f"There is no token named {name!r}.")
            self._save(kept)

    def find(self, secret: str) -> Token | None:
        hashed = _hash(secret)
        return next((t for t in self.tokens() if hmac.compare_digest(t.sha256, hashed)), None)

    def _lock(self) -> FileLock:
        return FileLock(self.path.with_suffix(".lock"))

    def _save(self, tokens: list[Token]) -> None:
        write_whole(self.path, json.dumps([asdict(t) for t in tokens]).encode(), private=True)
