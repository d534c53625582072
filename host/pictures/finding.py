"""From the paths that the user gave to the files' bytes."""

import os
import re
import warnings
from collections.abc import Iterable
from pathlib import Path

from ...support.errors import InputError
from ...support.paths import PathLike, as_path
from .formats import READABLE_SUFFIXES, TEXT_SUFFIXES
from .limits import MAX_FILE_BYTES, MIB
from .names import is_notes

Paths = PathLike | Iterable[PathLike]

# What systems and editors leave behind.
_LITTER = re.compile(r"\..*|~\$.*|.*~|thumbs\.db|desktop\.ini|__macosx|icon\r", re.I | re.S)


def find_files(paths: Paths, *, warn: bool = False) -> list[Path]:
    """Every file that is read: those given, and each folder's pictures with 2 before 10.

    With `warn`, it names what the folders hold beside pictures, notes and litter.
    """
    files: list[Path] = []
    for path in _listed(paths):
        found, skipped = _folder(path) if _is_folder(path) else ([path], "")
        if warn and skipped:
            warnings.warn(f"{path}: skipped what is not a picture file: {skipped}", stacklevel=4)
        files += found
    return files


def would_read(paths: Paths, file: PathLike) -> bool:
    """Whether a file, once it exists, is among the pictures of a folder in `paths`."""
    file = as_path(file)
    folders = {path.resolve() for path in _listed(paths) if _is_folder(path)}
    places = file.parent.resolve() / file.name, file.resolve()
    return any(place.parent in folders and _is_picture(place) for place in places)


def read_file(path: Path) -> bytes:
    """A file's or a pipe's bytes."""
    try:
        # A pipe has no size to ask for, so the read is bounded too.
        if path.stat().st_size <= MAX_FILE_BYTES:
            with path.open("rb") as stream:
                data = stream.read(MAX_FILE_BYTES + 1)
            if len(data) <= MAX_FILE_BYTES:
                return data
    except OSError as error:
        raise _unreadable(path, error) from None
    raise InputError(f"{path}: files are limited to {MAX_FILE_BYTES // MIB} MiB; save it smaller")


def _unreadable(path: Path, error: OSError) -> InputError:
    """The refusal of a path that the system would not open."""
    remedy = "its permissions" if isinstance(error, PermissionError) else "the path"
    return InputError(f"{path}: cannot read it ({error.strerror}); check {remedy}")


def _listed(paths: Paths) -> list[Path]:
    return [as_path(paths)] if isinstance(paths, str | os.PathLike) else list(map(as_path, paths))


def _is_folder(path: Path) -> bool:
    try:
        return path.is_dir()
    except OSError as error:
        raise _unreadable(path, error) from None


def _is_passed_over(path: Path) -> bool:
    notes = is_notes(path.stem) and path.suffix.lower() in ("", ".md", *TEXT_SUFFIXES)
    return notes or _LITTER.fullmatch(path.name) is not None


def _is_picture(path: Path) -> bool:
    return path.suffix.lower() in READABLE_SUFFIXES and not _is_passed_over(path)


def _folder(folder: Path) -> tuple[list[Path], str]:
    """Its picture files, and a list of some that are skipped."""
    from natsort import natsorted, ns

    try:
        entries = natsorted(sorted(folder.iterdir()), key=lambda path: path.stem, alg=ns.IGNORECASE)
        files = [path for path in entries if _is_picture(path) and path.is_file()]
    except OSError as error:
        raise _unreadable(folder, error) from None
    taken = set(files)
    skipped = [path.name for path in entries if path not in taken and not _is_passed_over(path)]
    listing = ", ".join(skipped[:3]) + (f" and {len(skipped) - 3} more" if skipped[3:] else "")
    if not files:
        raise InputError(
            f"{folder}: no pictures in this folder{f', only {listing}' if skipped else ''}; "
            f"give a folder that itself holds files ending in {', '.join(READABLE_SUFFIXES)}"
        )
    return files, listing
