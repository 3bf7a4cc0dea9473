"""The stored summaries of the book's figures, and how a figure may differ from its own."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import nbformat

from ..execute.figure_summary import STATISTICS
from ..notebooks import ROOT

FOLDER = ROOT / "tests" / "figures"
TOLERANCE = 1e-4  # Of a curve's size. Processors differ by far less, and an eye sees far more.
SMALLEST = 0.01  # Of the axis: a smaller curve may be all rounding, and is held to this size.

Table = dict[str, Any]


def tables(figures: dict[str, list[Any]]) -> dict[str, Table]:
    """For each cell's id, a row for each coordinate of each thing in each panel."""
    return {
        cell: {
            f"panel {number}, {name}": row
            for number, panel in enumerate((panel for figure in drawn for panel in figure), 1)
            for name, row in panel.items()
        }
        for cell, drawn in figures.items()
    }


def load(name: str, folder: Path = FOLDER) -> dict[str, Table]:
    path = folder / f"{name}.json"
    return json.loads(path.read_text("utf-8")) if path.exists() else {}


def store(name: str, new: dict[str, Table], folder: Path = FOLDER) -> None:
    """A row that still agrees is kept as it is, so that a diff shows only real changes."""
    path, old, blocks = folder / f"{name}.json", load(name, folder), []
    for cell, table in new.items():
        kept = old.get(cell, {})
        rows = (
            f" {json.dumps(key)}: {json.dumps(row if _change(key, row, kept) else kept[key])}"
            for key, row in table.items()
        )
        blocks.append(f'"{cell}": {{\n' + ",\n".join(rows) + "\n}")
    if blocks:
        path.write_text("{" + ",\n".join(blocks) + "}\n", "utf-8")
    else:
        path.unlink(missing_ok=True)


def differences(
    notebook: nbformat.NotebookNode, new: dict[str, Table], old: dict[str, Table]
) -> Iterator[str]:
    for cell in new | old:
        now, before = new.get(cell, {}), old.get(cell, {})
        for key in now | before:
            if change := _change(key, now.get(key), before):
                yield f"{figure_name(notebook, cell)}, {key}: {change}"


def figure_name(notebook: nbformat.NotebookNode, cell_id: str) -> str:
    """As a reader knows it: by its caption, or as the explorer of some sliders."""
    for cell, following in zip(notebook.cells, [*notebook.cells[1:], {}], strict=True):
        if cell.id == cell_id:
            texts = "".join(one.get("data", {}).get("text/plain", "") for one in cell.outputs)
            found = re.search(r"<(explorer: .*)>", texts) or re.match(
                r"\*\*(.+?)[.,]?\*\*", following.get("source", "")
            )
            return f'"{found[1]}" ({cell_id})' if found else f"The figure in {cell_id}"
    return f"The figure that was in {cell_id}"


def _change(key: str, row: list[Any] | None, stored: Table) -> str | None:
    if row is None or key not in stored:
        return "gone" if row is None else "new"
    if key.endswith(", words"):
        return None if row == stored[key] else f"{row}, was {stored[key]}"
    allowed = tolerance(key, stored)
    for name, now, before in zip(STATISTICS, row, stored[key], strict=False):
        if abs(now - before) > (0 if name == "count" else allowed):
            return f"its {name} is {now:.6g}, was {before:.6g}"
    return None


def tolerance(key: str, stored: Table) -> float:
    size = max(map(abs, stored[key][1:3]), default=0)
    panel, coordinate = key.partition(",")[0], key.rpartition(": ")[2]
    if axis := stored.get(f"{panel}, axis: {coordinate}"):
        span = axis[2] - axis[1]
        size = max(min(size, span), SMALLEST * span)
    return TOLERANCE * size
