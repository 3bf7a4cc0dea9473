"""How long each notebook last took, so that the slow go first and none is left running alone.

``make outputs`` keeps the record. It is committed, since a first build has measured nothing yet.
"""

import json
import math
from collections.abc import Iterable
from pathlib import Path

from ..notebooks import NOTEBOOKS

_RECORD = Path(__file__).with_suffix(".json")
_NOISE = 1.5  # A time that changed by less than this factor is kept, so that diffs stay quiet.


def _load() -> dict[str, int]:
    return json.loads(_RECORD.read_text("utf-8"))


def slowest_first(paths: Iterable[Path]) -> list[Path]:
    """A notebook that was never measured counts as slow."""
    seconds = _load()
    return sorted(paths, key=lambda path: -seconds.get(path.stem, math.inf))


def update(measured: dict[str, float]) -> None:
    """``measured`` has the seconds of some notebooks, by name."""
    seconds = _load()
    for name, new in measured.items():
        if not new / _NOISE < seconds.get(name, 0) < new * _NOISE:
            seconds[name] = math.ceil(new)
    kept = {path.stem: seconds[path.stem] for path in NOTEBOOKS if path.stem in seconds}
    _RECORD.write_text(json.dumps(kept, indent=2) + "\n", "utf-8")
