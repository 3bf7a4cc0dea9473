"""Write copies of the notebooks with no outputs, and an empty cell in place of each solution.

A file that has changed since it was written is never replaced, since it may hold answers.
"""

import argparse
import hashlib
import json
from collections.abc import Iterator
from pathlib import Path

import nbformat

from .notebooks import BOOK, NOTEBOOKS, is_solution, read

_RECORD = ".written.json"  # A digest of each file, as we wrote it.


def _pages() -> Iterator[tuple[str, bytes]]:
    for path in NOTEBOOKS:
        notebook = read(path)
        for index, cell in enumerate(notebook.cells):
            if is_solution(cell):
                notebook.cells[index] = nbformat.v4.new_code_cell("# Your answer", id=cell.id)
            elif cell.cell_type == "code":
                cell.update(outputs=[], execution_count=None)
        yield path.name, f"{nbformat.writes(notebook)}\n".encode()
    for path in sorted(BOOK.glob("*.md")):  # The notebooks link to them.
        yield path.name, path.read_bytes()


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def write_copies(folder: Path) -> list[str]:
    """Returns the names of the files that it left alone."""
    if folder.resolve() == BOOK.resolve():
        raise SystemExit("that folder holds the book itself; name another")
    folder.mkdir(parents=True, exist_ok=True)
    try:
        written = dict(json.loads((folder / _RECORD).read_bytes()))
    except (OSError, TypeError, ValueError):  # Then every file that differs counts as changed.
        written = {}
    kept = []
    for name, content in _pages():
        path = folder / name
        if path.exists() and _digest(path.read_bytes()) not in (
            written.get(name),
            _digest(content),
        ):
            kept.append(name)
        else:
            path.write_bytes(content)
            written[name] = _digest(content)
    (folder / _RECORD).write_text(json.dumps(written), "utf-8")
    return kept


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    kept = write_copies(folder)
    print(f"The student copies are in {folder}")
    if kept:
        print("These may hold answers, and were left as they are. For a fresh copy, move one away.")
        print(*(f"  {name}" for name in kept), sep="\n")
