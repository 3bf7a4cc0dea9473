"""Everything that a notebook's results depend on, so that they are reused only while it holds."""

import functools
import hashlib
import json
import os
import platform
import sys
import sysconfig
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import nbformat

from .notebooks import code_cells

PINS = ("requirements.txt", "pyproject.toml")
_LIBRARY_SETTINGS = ("NUMBA_", "NPY_", "OPENBLAS_", "MPL", "MATPLOTLIB", "PYTHON")
_STANDARD = (sysconfig.get_path("stdlib"), "<frozen")
_INSTALLED = (sysconfig.get_path("purelib"), sysconfig.get_path("platlib"))
_NO_INPUT = (*_STANDARD, *_INSTALLED, "/proc/", "/sys/", "/dev/")
_CACHES = ("__pycache__", "*.pyc", "*.nbi", "*.nbc", "fontlist-*.json")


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


class Watcher:
    """Lists the files, folders and environment variables that this process reads from now on."""

    def __init__(self) -> None:
        self.files: set[str] = set()
        self._variables: set[str] = set()

        def audit(event: str, arguments: tuple[Any, ...]) -> None:
            if event == "open":
                if not arguments[2] & os.O_WRONLY:
                    self._note(arguments[0])
            elif event in {"os.listdir", "os.scandir"} and _asked_by_our_code():
                self._note(arguments[0])

        sys.addaudithook(audit)
        look_up = type(os.environ).__getitem__

        def watched(environment: Any, name: Any) -> Any:
            if _asked_by_our_code():
                self._variables.add(os.fsdecode(name))
            return look_up(environment, name)

        type(os.environ).__getitem__ = watched
        for name in ("stat", "access"):  # Python does not audit a look at whether a file exists.
            setattr(os, name, self._noting(getattr(os, name)))

    def _noting(self, look: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(look)
        def noted(path: Any, *arguments: Any, **options: Any) -> Any:
            if _asked_by_our_code():
                self._note(path)
            return look(path, *arguments, **options)

        return noted

    def _note(self, path: Any) -> None:
        if not isinstance(path, int):
            self.files.add(os.path.abspath(os.fsdecode(path or ".")))

    def reads(self) -> dict[str, list[str]]:
        # An import may open only a module's compiled copy.
        sources = {
            getattr(module, "__dict__", {}).get("__file__") for module in sys.modules.values()
        }
        files = [
            name
            for name in self.files | sources
            if name and not name.startswith(_NO_INPUT) and not any(map(Path(name).match, _CACHES))
        ]
        return {"files": sorted(files), "variables": sorted(self._variables)}


def _asked_by_our_code() -> bool:
    """Libraries list the whole path and the whole environment, which change all the time."""
    frame = sys._getframe(2)
    while frame is not None:
        file = frame.f_code.co_filename
        if file.startswith(_INSTALLED) or "importlib" in file:
            return False
        if not file.startswith(_STANDARD):
            return True
        frame = frame.f_back
    return False
