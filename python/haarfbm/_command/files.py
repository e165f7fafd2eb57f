"""Replacing a file only with a whole one."""

from __future__ import annotations

import os
import secrets
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from haarfbm._command import streams


@contextmanager
def replacing(path: Path, option: str, least_bytes: int = 0) -> Iterator[BinaryIO]:
    """A file beside `path` that takes its place, and its mode, if the block ends well."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".haarfbm-{secrets.token_hex(8)}.part")
    try:
        try:
            old = path.stat() if os.path.lexists(target) or path.exists() else None
            stream = _open_stream(path, old) if old else None
            file = stream or _open_draft(draft, target, old)
        except OSError as error:
            raise OSError(f"{option} must be writable, got '{path}': {error.strerror}") from None
        if stream:
            try:
                yield stream
            finally:
                with streams.until_the_reader_leaves():
                    stream.close()
            return
        with file:
            if least_bytes > (free := shutil.disk_usage(draft).free):
                raise OSError(
                    f"{option} must fit in the free space, but '{path}' would take at least "
                    f"{least_bytes / 1e9:,.3f} GB of {free / 1e9:,.3f}"
                )
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
        _sync_folder(target.parent)
    finally:
        with suppress(OSError):
            draft.unlink()


def _open_stream(path: Path, status: os.stat_result) -> BinaryIO | None:
    """A pipe, a device or our own standard output, none of which can be replaced; else None."""
    if not stat.S_ISREG(status.st_mode):
        return path.open("wb")
    with suppress(OSError):
        if path.is_symlink() and os.path.samestat(status, os.fstat(1)):
            return os.fdopen(os.dup(1), "wb")
    return None


def _open_draft(draft: Path, target: Path, old: os.stat_result | None) -> BinaryIO:
    """It is never open to more people than the file that it will replace."""
    if old is None:
        return draft.open("xb")
    if not os.access(target, os.W_OK):
        raise PermissionError(0, "the file is read-only")
    file = open(draft, "xb", opener=lambda name, flags: os.open(name, flags, 0o600))  # noqa: SIM115
    mode = stat.S_IMODE(old.st_mode)
    if hasattr(os, "fchown"):
        with suppress(OSError):
            os.fchown(file.fileno(), -1, old.st_gid)
            os.fchown(file.fileno(), old.st_uid, -1)
        if os.fstat(file.fileno()).st_gid != old.st_gid:
            mode &= ~stat.S_IRWXG | (mode & stat.S_IRWXO) << 3
    with suppress(OSError):  # some file systems have no modes
        draft.chmod(mode)
    return file


def _sync_folder(folder: Path) -> None:
    """Makes the new name outlast a power cut, where the system allows it."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
