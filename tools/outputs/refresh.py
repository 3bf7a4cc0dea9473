"""Store what the tests compare with: each notebook's text for nbval, and its figures' summaries.

It also notes how long each notebook took, and the values with which the book draws each figure of
the paper.
"""

import argparse
import json
import sys
from pathlib import Path

import nbformat

from ..execute import run_times
from ..execute.results import Result, results
from ..notebooks import NOTEBOOKS, ROOT, is_solution, read
from ..site.figure_units import parameter_cells
from . import stored_figures
from .solutions import with_output

BOOK_VALUES = ROOT / "tethered" / "explore" / "book_values.json"


def book_values() -> str:
    """JSON with a line for each figure, from the cells that set them."""
    lines = {}
    for path in NOTEBOOKS:
        for number, cell in parameter_cells(read(path).cells).items():
            lines[number] = f'"{number}": {json.dumps(eval(cell.source.partition(" = ")[2]))}'
    return "{" + ",\n ".join(lines[number] for number in sorted(lines)) + "}\n"


def store_text(result: Result) -> None:
    """Execution counts stay, images go, and each solution gets its output."""
    notebook = result.notebook
    notebook.metadata = {
        "kernelspec": notebook.metadata.kernelspec,
        "language_info": {"name": "python"},
    }
    for cell in notebook.cells:
        if is_solution(cell):
            cell.source = with_output(notebook, cell)
        for output in cell.get("outputs", []):
            if "data" in output:
                kept = {
                    k: v for k, v in output.data.items() if k in ("text/plain", "text/markdown")
                }
                output.update(data=kept, metadata={})
    nbformat.write(notebook, result.path)


def refresh(paths: list[Path]) -> None:
    BOOK_VALUES.write_text(book_values(), "utf-8")
    faults, seconds = [], {}
    for result in results(paths):
        print(result.path.name, flush=True)
        if result.fault:
            faults.append(f"{result.path.name}: {result.fault}")
            continue
        name, new = result.path.stem, stored_figures.tables(result.figures)
        if old := stored_figures.load(name):
            for difference in stored_figures.differences(result.notebook, new, old):
                print("   ", difference)
        stored_figures.store(name, new)
        store_text(result)
        seconds[name] = result.seconds
    run_times.update(seconds)
    if faults:
        raise SystemExit("\n".join(faults))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("notebooks", nargs="*", type=Path, default=NOTEBOOKS)
    sys.stdout.reconfigure(encoding="utf-8")  # On Windows, a pipe would refuse a label's δ.
    refresh(parser.parse_args().notebooks)
