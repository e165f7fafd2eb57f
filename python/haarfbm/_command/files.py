"""Replacing a file only with a whole one."""

from __future__ import annotations

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO


@contextmanager
def replacing(path: Path, option: str) -> Iterator[BinaryIO]:
    """A file beside `path` that takes its place, and its mode, if the block ends well."""
    target = Path(os.path.realpath(path))
    is_stream = target.exists() and not target.is_file()  # a pipe or device cannot be replaced
    draft = target if is_stream else target.with_name(f".haarfbm-{secrets.token_hex(8)}.part")
    try:
        if target.is_file() and not os.access(target, os.W_OK):
            raise PermissionError(0, "the file is read-only")
        file = draft.open("wb" if is_stream else "xb")
    except OSError as error:
        raise OSError(f"{option} must be writable, got '{path}': {error.strerror}") from None
    if is_stream:
        with file:
            yield file
        return
    try:
        with file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
