"""Watching a run: the progress bar, and the request to stop."""

import os
import sys
import warnings
from concurrent.futures import CancelledError
from typing import Any


class Monitor:
    """Shared with a running block. A block in another process gets a copy, and runs unwatched."""

    def __init__(self) -> None:
        self.moves = 0.0
        self.stopped = False

    def tick(self, moves: float) -> None:
        if self.stopped:
            raise CancelledError
        self.moves += moves


def _someone_is_watching() -> bool:
    if os.environ.get("TETHERED_PROGRESS") == "0":
        return False
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


class Progress:
    """A bar of replicas. Left to itself (``shown=None``), it appears only after two seconds."""

    def __init__(self, replicas: int, shown: bool | None) -> None:
        self._bar: Any = None
        if shown or (shown is None and _someone_is_watching()):
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # With no widgets, tqdm falls back to text.
                from tqdm.auto import tqdm
            self._bar = tqdm(
                total=replicas,
                delay=0 if shown else 2,
                leave=bool(shown),
                miniters=0,
                bar_format="simulating {percentage:3.0f}%|{bar}| {elapsed}<{remaining}",
            )

    def reach(self, replicas: float) -> None:
        if self._bar is not None:
            self._bar.update(max(min(replicas, self._bar.total) - self._bar.n, 0))

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
