"""What a notebook's results depend on, so that they are reused only while it holds."""

import hashlib
import json
import platform
import re
import sys
from collections.abc import Iterator, Mapping
from importlib.metadata import version
from pathlib import Path

import nbformat

from ..notebooks import ROOT, code_cells

_LIBRARY_SETTINGS = ("NUMBA_", "NPY_", "OPENBLAS_", "MPL", "MATPLOTLIB", "PYTHON")


def digest(
    root: Path, path: Path, notebook: nbformat.NotebookNode, environment: Mapping[str, str]
) -> str:
    """Of the notebook's code, our files, the libraries, Python, and the variables that steer it."""
    parts = (
        notebook.metadata.kernelspec,
        [(cell.source, cell.metadata.get("tags")) for cell in code_cells(notebook)],
        {str(one): hashlib.sha256(one.read_bytes()).hexdigest() for one in _own_files(root, path)},
        _installed_requirements(),
        [sys.version, sys.prefix, platform.machine()],
        {name: value for name, value in environment.items() if name.startswith(_LIBRARY_SETTINGS)},
    )
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def _installed_requirements() -> dict[str, str]:
    names = re.findall(r"^([\w-]+)==", (ROOT / "requirements.txt").read_text("utf-8"), re.MULTILINE)
    return {name: version(name) for name in names}


def _own_files(root: Path, path: Path) -> list[Path]:
    """The tools in this folder, the package, and the files beside the notebook."""
    package = (file for file in (root / "tethered").rglob("*") if "__pycache__" not in file.parts)
    files = [*Path(__file__).parent.glob("*.py"), *package, *_files_beside(path)]
    return [file for file in files if file.is_file()]


def _files_beside(path: Path) -> Iterator[Path]:
    """In the notebook's folder and below: any may be data, a module or a matplotlibrc.

    Other pages are left out, and so is whatever is hidden or belongs to Sphinx, such as _static.
    """
    for file in path.parent.rglob("*"):
        hidden = any(part.startswith((".", "_")) for part in file.relative_to(path.parent).parts)
        if not hidden and file.suffix not in (".ipynb", ".md"):
            yield file
