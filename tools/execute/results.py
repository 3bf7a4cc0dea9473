"""Run notebooks side by side, and reuse their results while their inputs stay the same."""

import json
import os
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import joblib
import nbformat

from ..notebooks import ROOT, code_cells, read
from . import inputs, probe, run_times
from .kernels import Kernels

_MOST_AT_ONCE = 4  # Each takes up to 700 MB.


@dataclass
class Result:
    """A notebook with its outputs, and for each cell's id the summaries of what it drew."""

    path: Path
    notebook: nbformat.NotebookNode
    figures: dict[str, list[Any]]
    fault: str | None
    seconds: float  # That its last run took.
    samples: list[Any]  # For each explorer of curves, its true values at some positions.
    reused: bool = False


def results(paths: Sequence[Path], root: Path = ROOT) -> Iterator[Result]:
    """Each notebook's result, as it becomes ready. Those of a failed run are never reused."""
    environment, stale = _environment(root), []
    for path in run_times.slowest_first(map(Path.resolve, paths)):
        if result := reusable(path, root):
            yield result
        else:
            notebook = read(path)
            stale.append((path, notebook, inputs.digest(root, path, notebook, environment)))
    # Threads suffice, since each only waits for its kernel. On an interrupt the kernels close
    # first, which ends the threads' wait.
    with (
        ThreadPoolExecutor(min(joblib.cpu_count(), _MOST_AT_ONCE)) as threads,
        closing(Kernels(environment)) as kernels,
    ):
        runs = [threads.submit(_run, *one, root, kernels) for one in stale]
        for run in as_completed(runs):
            yield run.result()


def _environment(root: Path) -> dict[str, str]:
    folders = dict.fromkeys([str(root), str(ROOT), os.environ.get("PYTHONPATH")])
    return os.environ | {
        "PYTHONPATH": os.pathsep.join(filter(None, folders)),
        "TETHERED_EXPLORE": "static",
        "TETHERED_PROGRESS": "0",
        "MPLBACKEND": "module://matplotlib_inline.backend_inline",
        "OPENBLAS_NUM_THREADS": "1",  # Its idle threads spin, and would starve the other notebook.
    }


def _store(path: Path, root: Path) -> Path:
    return root / "_build" / "results" / path.relative_to(root.resolve()).with_suffix(".json")


def reusable(path: Path, root: Path = ROOT) -> Result | None:
    """The last result, if it still holds."""
    try:
        record = json.loads(_store(path, root).read_text("utf-8"))
    except (OSError, ValueError):
        return None
    notebook, environment = read(path), _environment(root)
    if record["key"] != inputs.digest(root, path, notebook, environment):
        return None
    return replace(_result(path, notebook, record["cells"], None, record["seconds"]), reused=True)


def _run(
    path: Path, notebook: nbformat.NotebookNode, key: str, root: Path, kernels: Kernels
) -> Result:
    store = _store(path, root)
    store.unlink(missing_ok=True)
    kernel, started = kernels.mine(path.parent), time.time_ns()
    notebook.cells.append(nbformat.v4.new_code_cell(probe.LAST_CELL))
    fault = kernel.run(notebook)
    notebook.cells.pop()
    seconds = (time.time_ns() - started) / 1e9
    cells = [(cell.execution_count, cell.outputs) for cell in code_cells(notebook)]
    for output in (output for _, outputs in cells for output in outputs):
        if output.get("name") == "stderr":
            fault = fault or f"stderr was found in a cell's output:\n{output.text}"
        elif output.output_type == "error":  # From drawing a figure, which stops no cell.
            fault = fault or f"{output.ename}: {output.evalue}"
    if fault:
        kernel.close()  # It may be left in any state, and would not give a warning twice.
    # An input that changed during the run may have been read in either state.
    elif key == inputs.digest(root, path, notebook, _environment(root)):
        store.parent.mkdir(parents=True, exist_ok=True)
        store.write_text(json.dumps({"key": key, "cells": cells, "seconds": seconds}), "utf-8")
    return _result(path, notebook, cells, fault, seconds)


def _result(
    path: Path,
    notebook: nbformat.NotebookNode,
    cells: list[Any],
    fault: str | None,
    seconds: float,
) -> Result:
    figures: dict[str, list[Any]] = {}
    samples = []
    for cell, (count, outputs) in zip(code_cells(notebook), cells, strict=True):
        for data in (output.get("data", {}) for output in outputs):
            if probe.FIGURE in data:
                figures.setdefault(cell.id, []).append(data.pop(probe.FIGURE))
            if probe.SAMPLES in data:
                samples.append(data.pop(probe.SAMPLES))
        cell.execution_count = count
        cell.outputs = [nbformat.from_dict(one) for one in outputs if one.get("data") != {}]
    return Result(path, notebook, figures, fault, seconds, samples)
