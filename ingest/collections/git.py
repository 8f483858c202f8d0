"""Running git in one folder, and the addresses that it may be given."""

import os
import re
import shutil
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from subprocess import PIPE
from urllib.parse import unquote, urlsplit

from scoregraph.errors import InputError

_SCHEMES = ("https", "http", "ssh", "git", "file")
_SSH_SHORTHAND = re.compile(r"\w[\w.-]*@\w[\w.-]*:[^\s:-]\S*")
_OF_ANOTHER_REPOSITORY = (
    "GIT_DIR", "GIT_WORK_TREE", "GIT_OBJECT_DIRECTORY", "GIT_COMMON_DIR", "GIT_NAMESPACE",
    "GIT_ALTERNATE_OBJECT_DIRECTORIES", "GIT_SHALLOW_FILE", "GIT_QUARANTINE_PATH",
)  # fmt: skip
_ASKING_THE_SOURCE = ("fetch", "ls-remote")
"""Only these get the user's settings, which may name a proxy, a login or another address."""
# A link in a repository must not lead to a file of this machine, and no hook or filter may run.
# Only version 2 of the protocol gives single files.
_SETTINGS = (
    "core.symlinks=false", "core.autocrlf=false", f"core.hooksPath={os.devnull}", "gc.auto=0",
    "maintenance.auto=false", "core.sparseCheckout=true", "core.sparseCheckoutCone=false",
    "http.lowSpeedLimit=1", "http.lowSpeedTime=60", "fetch.negotiationAlgorithm=noop",
    f"core.attributesFile={os.devnull}", "core.fsmonitor=false", "core.longpaths=true",
    "protocol.version=2", "fetch.bundleURI=", "color.ui=false",
)  # fmt: skip


class GitError(InputError):
    """Git has failed. The message is what it said."""


def mirror_url(given: str) -> str:
    """A URL or a folder, as a URL that git cannot take for an option or a command."""
    if not given.strip() or not given.isprintable():
        raise InputError(f"{given[:200]!r} is neither the URL nor the folder of a git repository.")
    if _SSH_SHORTHAND.fullmatch(given):
        return given
    if "://" not in given:
        try:
            return Path(given).expanduser().resolve().as_uri()
        except (OSError, RuntimeError):
            raise InputError(f"{given[:200]!r} is no folder.") from None
    try:
        url = urlsplit(given)
    except ValueError:
        raise InputError("The mirror's URL is not well formed.") from None
    if url.scheme not in _SCHEMES or not given.startswith(url.scheme) or url.netloc[:1] == "-":
        raise InputError(f"A mirror's URL begins with one of {'://, '.join(_SCHEMES)}://.")
    if url.password or (url.username and url.scheme != "ssh"):
        raise InputError(
            "The mirror's URL has a login in it, which all users of the library could read. "
            "Give that to git's credential helper instead."
        )
    return given


def local_folder(url: str) -> Path | None:
    """The folder that a URL names, if it names one."""
    return Path(unquote(urlsplit(url).path)) if url.startswith("file://") else None


@dataclass(frozen=True)
class Git:
    """`waiting` is called each second while git runs. If it raises, git is stopped."""

    folder: Path
    waiting: Callable[[], None] = lambda: None
    index: str = ".git/index"

    def run(self, *arguments: str, typed: str = "") -> str:
        """What git prints. It never asks for a password."""
        if (program := shutil.which("git")) is None:
            raise InputError("Collections are downloaded with git, which is not installed.")
        settings = [word for setting in _SETTINGS for word in ("-c", setting)]
        # Named, since git would otherwise go on to a repository that this folder lies in.
        command = [program, "--git-dir=.git", "--work-tree=.", *settings, *arguments]
        environment = _environment(with_user_settings=arguments[0] in _ASKING_THE_SOURCE)
        environment["GIT_INDEX_FILE"] = str(self.folder.absolute() / self.index)
        with subprocess.Popen(
            command, cwd=self.folder, env=environment, stdin=PIPE, stdout=PIPE, stderr=PIPE
        ) as process:
            try:
                output, errors = self._wait(process, typed.encode())
            except BaseException:
                process.terminate()
                raise
        if process.returncode:
            lines = errors.decode(errors="replace").splitlines()
            causes = [x.partition(": ")[2] for x in lines if x.startswith(("fatal:", "error:"))]
            raise GitError(" ".join((causes or lines)[:2])[:500] or "git was stopped.")
        return output.decode(errors="replace")

    def _wait(self, process: "subprocess.Popen[bytes]", typed: bytes | None) -> tuple[bytes, bytes]:
        while True:
            try:
                return process.communicate(typed, timeout=1)
            except subprocess.TimeoutExpired:
                typed = None
                self.waiting()


def _environment(*, with_user_settings: bool) -> dict[str, str]:
    inherited = {k: v for k, v in os.environ.items() if k not in _OF_ANOTHER_REPOSITORY}
    if not with_user_settings:
        needed = ("GIT_EXEC_PATH", "GIT_ALLOW_PROTOCOL")
        inherited = {k: v for k, v in inherited.items() if k in needed or not k.startswith("GIT_")}
        inherited |= {"GIT_CONFIG_GLOBAL": os.devnull, "GIT_CONFIG_NOSYSTEM": "1"}
        inherited |= {"GIT_ATTR_NOSYSTEM": "1"}
    defaults = {"GIT_ALLOW_PROTOCOL": ":".join(_SCHEMES)}
    quiet = {"GIT_TERMINAL_PROMPT": "0", "GIT_LFS_SKIP_SMUDGE": "1", "LC_ALL": "C"}
    return defaults | inherited | quiet
