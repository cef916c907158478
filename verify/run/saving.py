"""Writing files so that a failure loses nothing."""

import uuid
from pathlib import Path

from manufactured.errors import InputError


def write_whole(path: Path, content: str | bytes) -> None:
    """Replaces the file in one step, so that a failed write leaves the earlier one whole."""
    partial = path.with_name(f".{path.name}.{uuid.uuid4().hex}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            partial.write_bytes(content.encode() if isinstance(content, str) else content)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
