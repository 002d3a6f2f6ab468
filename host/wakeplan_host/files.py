"""Reading JSON and writing results, so that a failure names the file and damages nothing."""

import json
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from wakeplan import InputError


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put the file's name before any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}); check the path") from None


def parse_json(data: bytes | str) -> Any:
    try:
        return json.loads(data, object_pairs_hook=_without_duplicates)
    except json.JSONDecodeError as error:
        raise InputError(f"broken JSON at line {error.lineno}, column {error.colno}: {error.msg}; mend it") from None
    except UnicodeDecodeError:
        raise InputError("the text is not UTF-8; save it as UTF-8") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply; see docs/formats.md for its shape") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number has too many digits; write it shorter") from None


def _without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entry: dict[str, Any] = {}
    for key, value in pairs:
        if key in entry:
            where = f" in the entry {entry['id']!r}" if "id" in entry else ""
            raise InputError(f"the key {key!r} stands twice{where}; keep one")
        entry[key] = value
    return entry


def check_writable(path: Path) -> None:
    """Fail before the work, not after it."""
    if path.is_dir():
        raise InputError(f"{path}: is a folder; name a file to write")
    if not path.exists() and not os.access(path.resolve().parent, os.W_OK):
        raise InputError(f"{path}: its folder is missing or read-only; create it or choose another")


def write_atomically(path: Path, content: str | bytes) -> None:
    """The file holds either its old content or all of the new."""
    data = content.encode() if isinstance(content, str) else content
    target = path.resolve()
    draft = target.with_name(f".{target.name}.{os.getpid()}.tmp")
    try:
        if path.exists() and not path.is_file():  # a device or a pipe must not be replaced
            path.write_bytes(data)
            return
        try:
            draft.write_bytes(data)
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}); choose another place") from None
