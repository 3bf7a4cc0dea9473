"""Write copies of the notebooks with no outputs, and an empty cell in place of each solution."""

import argparse
import shutil
from pathlib import Path

import nbformat

from .notebooks import BOOK, NOTEBOOKS, is_solution, read


def write_copies(folder: Path) -> None:
    if folder.resolve() == BOOK.resolve():
        raise SystemExit("that folder holds the book itself; name another")
    folder.mkdir(parents=True, exist_ok=True)
    for path in NOTEBOOKS:
        notebook = read(path)
        for index, cell in enumerate(notebook.cells):
            if is_solution(cell):
                notebook.cells[index] = nbformat.v4.new_code_cell("# Your answer", id=cell.id)
            elif cell.cell_type == "code":
                cell.update(outputs=[], execution_count=None)
        nbformat.write(notebook, folder / path.name)
    for name in ("notation.md", "bibliography.md"):
        shutil.copy(BOOK / name, folder)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    write_copies(folder)
    print(f"Wrote {len(NOTEBOOKS)} notebooks to {folder}")
