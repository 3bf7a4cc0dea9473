"""numba's cache on disk, made safe: it may save a compilation, and may do nothing else.

Left to itself, the cache can serve old code. It watches only a kernel's own file, and not those of
the functions that the kernel calls. It also writes its index before the compiled code and reuses
file names, so after a failed write the index points to an older kernel. We therefore store a label
with the compiled code, which says from what sources and by what compiler it was made, and ignore
code with the wrong label.

That needs private parts of numba. If one of them goes, kernels are compiled in every process.
"""

import hashlib
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np

# numba reads Python's bytecode, follows the rules of the installed NumPy, and compiles by llvmlite.
_COMPILER = sys.version, numba.__version__, np.__version__, llvmlite.__version__
# A running hash of the sources as they were when Python read them. Reading them at the first
# compilation would be too late, since they may have been edited after the import.
_sources = hashlib.sha256()


def _add_to_sources(path: Path) -> None:
    with suppress(OSError):
        _sources.update(path.read_bytes())


# Kernels may take constants from files that define no kernel, anywhere in these folders.
for _folder in "_compiler", "_numerics", "_simulation":
    for _path in sorted((Path(__file__).parents[1] / _folder).rglob("*.py")):
        _add_to_sources(_path)


def note_source(function: Callable[..., Any]) -> None:
    """Call this as a function is defined, so that a module that is reloaded counts too."""
    _add_to_sources(Path(function.__code__.co_filename))


def attach(compiled: Any, function: Callable[..., Any]) -> None:
    """Give a kernel its cache, unless there is no folder to write in or numba has changed."""
    with suppress(Exception):
        from numba.core.caching import FunctionCache

        cache: Any = FunctionCache(function)
        cache._cache_file = _LabelledFiles(cache._cache_file, _sources.hexdigest())
        compiled._cache = _Forgiving(cache)


class _LabelledFiles:
    """A kernel's files. numba's ``key`` names the types of the arguments and the processor."""

    def __init__(self, files: Any, sources: str) -> None:
        self._files, self._origin = files, (sources, _COMPILER)

    def save(self, key: Any, code: Any) -> None:
        label = self._origin, key
        self._files.save(key, (label, code))

    def load(self, key: Any) -> Any:
        label, code = self._files.load(key) or (None, None)
        return code if label == (self._origin, key) else None

    def flush(self) -> None:
        self._files.flush()


class _Forgiving:
    """A cache for which a damaged file or a full disk is only a miss."""

    def __init__(self, cache: Any) -> None:
        self._cache = cache

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return self._cache.load_overload(*arguments)
        except Exception:
            with suppress(Exception):
                self._cache.flush()  # A damaged index would also refuse the new entry.
            return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(Exception):
            self._cache.save_overload(*arguments)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._cache, name)
