"""What a kernel reads. Every kernel loads this, so it must not import nbformat, which takes 2 s."""

import functools
import os
import sys
import sysconfig
from collections.abc import Callable
from pathlib import Path
from typing import Any

_STANDARD = (sysconfig.get_path("stdlib"), "<frozen")
_INSTALLED = (sysconfig.get_path("purelib"), sysconfig.get_path("platlib"))
_NO_INPUT = (*_STANDARD, *_INSTALLED, "/proc/", "/sys/", "/dev/")
_CACHES = ("__pycache__", "*.pyc", "*.nbi", "*.nbc", "fontlist-*.json")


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
