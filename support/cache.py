"""A per-user cache of build products that survives interruptions and concurrent runs."""

import hashlib
import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryFile

from platformdirs import user_cache_path

from .errors import ToolError
from .progress import activity


def cache_root() -> Path:
    """`$MONACO_CACHE`, or the platform's cache folder for this user."""
    return Path(os.environ.get("MONACO_CACHE") or user_cache_path("monaco-fpga")).absolute()


def cache_folder(kind: str) -> Path:
    """A folder of the cache that can be written to."""
    folder = cache_root() / kind
    with _cache_errors(folder):
        _try_writing(folder)
    return folder


def _try_writing(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    TemporaryFile(dir=folder).close()


@contextmanager
def _cache_errors(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise ToolError(
            f"cannot write in the cache folder {folder}: {error}; "
            "set MONACO_CACHE to a folder that you can write to"
        ) from error


def tool_environment() -> dict[str, str]:
    """Variables for Yosys and nextpnr, which keep their compiled selves in the user's cache folder.

    Where that cannot be written, these send them to ours. On a Mac it follows from HOME alone.
    """
    try:
        _try_writing(user_cache_path())
    except OSError:
        ours = str(cache_folder("tools"))
        return {"HOME": ours, "XDG_CACHE_HOME": ours, "YOWASP_CACHE_DIR": ours}
    return {}


def fingerprint(*parts: object) -> str:
    """A short hash of the parts' `repr`."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:20]


def cached(kind: str, key: str, build: Callable[[Path], None]) -> Path:
    """The folder that `build` fills, built at most once for each `kind` and `key`.

    `build` works in a scratch folder that is renamed when it returns, so a folder that exists is
    complete. After a failure the scratch folder keeps its logs until the next attempt.
    """
    folder = cache_root() / kind / key
    if folder.is_dir():
        return folder
    from filelock import FileLock, Timeout

    with _cache_errors(folder.parent):
        lock = FileLock(cache_folder(kind) / f"{key}.lock")
        try:
            lock.acquire(timeout=0)
        except Timeout:
            with activity("waiting for another process that is building the same thing"):
                lock.acquire()
        try:
            if not folder.is_dir():
                for stale in folder.parent.glob(f"{key}.partial-*"):
                    shutil.rmtree(stale, ignore_errors=True)
                # A name of its own, since the compiler of a killed run may still be writing.
                scratch = folder.with_name(f"{key}.partial-{os.getpid()}")
                scratch.mkdir()
                build(scratch)
                scratch.rename(folder)
        finally:
            lock.release()
    return folder
