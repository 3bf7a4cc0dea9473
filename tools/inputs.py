"""Everything that a notebook's results depend on, so that they are reused only while it holds."""

import hashlib
import json
import os
import platform
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import nbformat

from .notebooks import code_cells

PINS = ("requirements.txt", "pyproject.toml")
_LIBRARY_SETTINGS = ("NUMBA_", "NPY_", "OPENBLAS_", "MPL", "MATPLOTLIB", "PYTHON")


def _digest(path: Path) -> str | None:
    """Of a file's bytes or a folder's listing. None stands for what cannot be read."""
    try:
        if path.is_dir():
            content = "/".join(sorted(set(os.listdir(path)) - {"__pycache__"})).encode()
        else:
            content = path.read_bytes()
    except OSError:
        return None
    return hashlib.sha256(content).hexdigest()


def known_before(
    root: Path, path: Path, notebook: nbformat.NotebookNode, environment: Mapping[str, str]
) -> str:
    """One digest of the notebook's code, the package, the pins, the libraries and these tools."""
    files = [root / name for name in PINS] + list(Path(__file__).parent.glob("*.py"))
    files += [file for file in (root / "tethered").rglob("*") if "__pycache__" not in file.parts]
    # A new file beside the notebook could shadow a module, or be a matplotlibrc.
    beside = [file for file in path.parent.glob("[!._]*") if file.suffix not in (".ipynb", ".md")]
    parts = [
        notebook.metadata.kernelspec,
        [(cell.source, cell.metadata.get("tags")) for cell in code_cells(notebook)],
        {str(file): _digest(file) for file in files if file.is_file()},
        sorted(file.name for file in beside),
        sorted({one.name for folder in sys.path for one in Path(folder).glob("*.dist-info")}),
        [sys.version, platform.machine()],
        {name: value for name, value in environment.items() if name.startswith(_LIBRARY_SETTINGS)},
    ]
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def state_of(reads: Mapping[str, Any], environment: Mapping[str, str]) -> dict[str, Any]:
    """What the files and variables that a ``Watcher`` listed hold now."""
    hashed = {
        name: hashlib.sha256(value.encode()).hexdigest() for name, value in environment.items()
    }
    return {
        "files": {name: _digest(Path(name)) for name in reads["files"]},
        "variables": {name: hashed.get(name) for name in reads["variables"]},
    }
