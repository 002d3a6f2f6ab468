"""Compile device code to `.mpy` with mpy-cross."""

import importlib.resources
import subprocess
import tempfile
from collections.abc import Iterable
from pathlib import Path

from wakeplan_tools.errors import BoardError


def sources(package: str) -> dict[str, Path]:
    """The package's modules by their path on a board, such as `wakeplan/peel.py`."""
    root = Path(str(importlib.resources.files(package)))
    return {path.relative_to(root.parent).as_posix(): path for path in sorted(root.rglob("*.py"))}


def compile_modules(modules: Iterable[tuple[str, Path]]) -> dict[str, bytes]:
    """Bytecode in `.mpy` format 6 by its path on a board, such as `wakeplan/peel.mpy`."""
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "out.mpy")
        return {name.removesuffix(".py") + ".mpy": _compile(name, source, out) for name, source in modules}


def compile_package(package: str) -> dict[str, bytes]:
    return compile_modules(sources(package).items())


def _compile(name: str, source: Path, out: Path) -> bytes:
    # -O3 leaves out line numbers, which would take a twentieth of a small heap.
    try:
        import mpy_cross

        process = mpy_cross.run("-O3", "-s", name, "-o", str(out), str(source), stderr=subprocess.PIPE, text=True)
    except (ImportError, OSError, SystemExit):
        raise BoardError("mpy-cross does not run here; install it with `pip install mpy-cross`") from None
    complaint = process.communicate()[1]
    if process.returncode:
        raise BoardError(f"mpy-cross failed on {name}: {complaint.strip()}; reinstall wakeplan and mpy-cross")
    return out.read_bytes()


def install(compiled: dict[str, bytes], folder: Path) -> None:
    for name, data in compiled.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
