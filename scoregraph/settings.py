"""Settings, read from environment variables that start with `SCOREGRAPH_`."""

import contextlib
import os
import stat
from pathlib import Path
from typing import Literal

import platformdirs
from pydantic import Field, SecretStr, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict, SettingsError

from scoregraph.disk import Disk
from scoregraph.errors import InputError
from scoregraph.machine import usable_cores

Device = Literal["auto", "cpu", "cuda", "mps"]


class Settings(BaseSettings):
    """docs/operations.md describes each setting."""

    model_config = SettingsConfigDict(env_prefix="SCOREGRAPH_", env_ignore_empty=True)

    home: Path = Field(default_factory=lambda: platformdirs.user_data_path("scoregraph"))
    cache: Path = Field(default_factory=lambda: platformdirs.user_cache_path("scoregraph"))
    host: str = "127.0.0.1"
    port: int | None = Field(default=None, ge=1, le=65535)

    neo4j_uri: str | None = None
    neo4j_user: str = "neo4j"
    neo4j_password: SecretStr | None = None
    neo4j_database: str = "neo4j"
    neo4j_heap_mb: int | None = Field(default=None, ge=256)
    neo4j_page_cache_mb: int | None = Field(default=None, ge=16)
    maven_repository: str | None = None

    reserve_mb: int | None = Field(default=None, ge=16)
    saves: Path | None = None
    keep_saves: int = Field(default=7, ge=0)

    broker_url: SecretStr | None = None
    broker_password: SecretStr | None = None
    artifacts: SecretStr | None = None
    workers: int | None = Field(default=None, ge=1)
    lease_seconds: float = Field(default=30, gt=0)
    answer_seconds: float = Field(default=4, gt=0)
    keep_jobs_days: float = Field(default=30, gt=0, le=100_000)
    device: Device = "auto"
    standby: bool = False

    reanalyze: bool = True
    retrain: dict[str, str] = {}
    retrain_steps: int = Field(default=1500, ge=1)
    retrain_min_works: int = Field(default=5, ge=1)
    retrain_gives_way: bool = True

    upload_mb: int = Field(default=100, ge=1, le=100)
    requests_per_minute: int | None = Field(default=None, ge=1)

    cypher_timeout: float = Field(default=30, gt=0)
    cypher_rows: int = Field(default=10_000, ge=1)
    cypher_memory_mb: int = Field(default=256, ge=1)
    cypher_concurrency: int = Field(default=4, ge=1)

    @field_validator("home", "cache", "saves")
    @classmethod
    def _absolute(cls, path: Path | None) -> Path | None:
        return path.expanduser().resolve() if path else None

    @property
    def disk(self) -> Disk:
        """The one that has the private server's store, or else the home."""
        return Disk(self.home / "neo4j", self.reserve_mb)

    @property
    def saves_folder(self) -> Path:
        """Where the daily saves go."""
        return self.saves or self.home / "saves"

    @property
    def processes(self) -> int:
        """Of a worker, for ingest and inference."""
        return self.workers or min(usable_cores(), 4)

    def folder(self, *names: str) -> Path:
        """A folder in the home, created on first use. Both are closed to other accounts."""
        path = _closed_folder(self.home)
        for name in names:
            path = _closed_folder(path / name)
        return path


def _closed_folder(path: Path) -> Path:
    """Also one that was there before, unless it is another account's or everyone's, like /tmp."""
    path.mkdir(parents=True, exist_ok=True, mode=0o700)
    found = path.stat()
    is_ours = found.st_uid == os.geteuid() and not found.st_mode & stat.S_ISVTX
    if is_ours and found.st_mode & 0o077:
        # Some file systems have no permissions.
        with contextlib.suppress(OSError):
            path.chmod(0o700)
    return path


def load_settings() -> Settings:
    try:
        return Settings()
    except SettingsError:
        raise InputError(
            'SCOREGRAPH_RETRAIN is not JSON such as {"harmony": "0 3 * * *"}.'
        ) from None
    except ValidationError as error:
        faults = (f"SCOREGRAPH_{str(e['loc'][0]).upper()}: {e['msg']}." for e in error.errors())
        raise InputError(" ".join(faults)) from None
