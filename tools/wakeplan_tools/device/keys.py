"""The radio key: made at the first flash, and kept on this machine so that every node of a network gets the same."""

import os
import re
import secrets
from pathlib import Path

from wakeplan import InputError


def default_path(network: Path) -> Path:
    from platformdirs import user_data_path

    return user_data_path("wakeplan") / "keys" / f"{network.stem}.key"


def load(path: Path, inherited: str | None = None) -> tuple[str, bool]:
    """The key in hex, and whether its file was made just now: with `inherited`, or else with a new key."""
    try:
        created = not path.exists() and _create(path, inherited or secrets.token_hex(32))
        key = path.read_bytes()[:1024].strip().lower()
    except OSError as error:
        raise InputError(f"{path}: the key cannot be kept here ({error.strerror}); give another --key-file") from None
    if not re.fullmatch(rb"[0-9a-f]{64}", key):
        raise InputError(f"{path}: is not a wakeplan key of 64 hex digits; give another --key-file")
    return key.decode(), created


def _create(path: Path, key: str) -> bool:
    """Whole or not at all, and only once even if several boards are flashed at the same moment."""
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    with open(draft, "w", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        file.write(key + "\n")
    try:
        os.link(draft, path)
    except FileExistsError:
        return False
    except OSError:  # a file system without links
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    return True
