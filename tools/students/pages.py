"""The pages that a student gets: notebooks in reading order, with no outputs and no solutions."""

import posixpath
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

import nbformat
import yaml
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from ..notebooks import BOOK, ROOT, is_key, is_solution, python_blocks

START, LAB = "0-start.ipynb", "lab.ipynb"
_REFERENCE = ["notation.md", "errata.ipynb", "bibliography.md"]
_LINK = re.compile(r"\[([^]]+)\]\(([\w-]+\.(?:md|ipynb))(#[^)]+)?\)")
_WELCOME = """\
# Start here

Thread a few beads on a wire, and tie each to its neighbours with a loose string. They diffuse, but
they can neither pass one another nor drift far apart. These notebooks work out how such a chain
moves, and why it behaves like a spring. They come from the book *Tethered walkers*, an independent
reproduction of a paper by Yuste, Baumgaertner and Abad (arXiv:2502.18402v2).

Open a chapter, and choose *Run → Run All Cells* to see its figures. You need JupyterLab and the
package `tethered`. To install both, run `pip install . jupyterlab` in a copy of the book's
repository.

Below each exercise is a cell for your answer. To write in a text cell, click it and press Enter.
Put mathematics between dollar signs, and press Shift+Enter when you are done. The questions within
a chapter have answers that you can open.

For a first visit, and before the lab, read Chapters I, II and VII."""


def _sources_in(caption: str) -> Iterator[Path]:
    """The pages of the parts whose captions begin so, in order."""
    parts = yaml.safe_load((ROOT / "_toc.yml").read_text("utf-8"))["parts"]
    chosen = (part for part in parts if part["caption"].startswith(caption))
    for chapter in (chapter for part in chosen for chapter in part["chapters"]):
        for page in chapter, *chapter.get("sections", []):
            yield from ROOT.glob(f"{page['file']}.*")


def _contents() -> dict[str, dict[Path, str]]:
    """Under each heading of the start page, the sources and the names of their copies."""
    further = enumerate([*_sources_in("Beyond"), BOOK / "playground.ipynb"])
    # The page of figures is left out, since its pictures and files are on the site alone.
    chapters = (path for path in _sources_in("The paper") if path.suffix == ".ipynb")
    return {
        "The chapters": {path: path.name for path in chapters},
        "The lab": {BOOK / LAB: LAB},
        "Going further": {path: f"further/{k:02}-{path.stem}.ipynb" for k, path in further},
        "Reference": {BOOK / name: f"reference/{Path(name).stem}.ipynb" for name in _REFERENCE},
    }


def sources() -> list[Path]:
    """The book's pages that students get."""
    return [source for group in _contents().values() for source in group]


def _text_notebook(text: str) -> nbformat.NotebookNode:
    kernel = {"display_name": "Python 3", "language": "python", "name": "python3"}
    # A fixed id, so that every run writes the same bytes.
    return new_notebook(cells=[new_markdown_cell(text, id="text")], metadata={"kernelspec": kernel})


def _room_for_an_answer(solution: nbformat.NotebookNode) -> nbformat.NotebookNode:
    # A step of the lab has its starter code already, and its question needs words.
    if python_blocks(solution.source) and not is_key(solution):
        return new_code_cell("# Your answer", id=solution.id)
    return new_markdown_cell(
        "*Your answer. To write it, click here and press Enter.*", id=solution.id
    )


def without_answers(source: Path, text: str) -> nbformat.NotebookNode:
    if source.suffix == ".md":
        return _text_notebook(text)
    notebook = nbformat.reads(text, as_version=4)
    notebook.metadata.pop("widgets", None)  # A widget's saved state is an output too.
    for index, cell in enumerate(notebook.cells):
        if is_solution(cell):
            notebook.cells[index] = _room_for_an_answer(cell)
        elif cell.cell_type == "code":
            cell.update(outputs=[], execution_count=None)
    return notebook


def _relinked(text: str, here: str, names: dict[Path, str]) -> str:
    """Links lead to the copies. One to a page that students do not get becomes plain words."""

    def relink(link: re.Match[str]) -> str:
        words, target, heading = link.groups("")
        if BOOK / target not in names:
            return words
        path = posixpath.relpath(f"/{names[BOOK / target]}", posixpath.dirname(f"/{here}"))
        return f"[{words}]({path}{heading})"

    return _LINK.sub(relink, text)


def _title(notebook: nbformat.NotebookNode) -> str:
    first = next(cell.source for cell in notebook.cells if cell.source.startswith("# "))
    return first.splitlines()[0].removeprefix("# ")


def pages(texts: Mapping[Path, str]) -> dict[str, nbformat.NotebookNode]:
    """Each notebook, by its path within the students' folder, from the text of each source."""
    contents, copies, start = _contents(), {}, [_WELCOME]
    names = {source: name for group in contents.values() for source, name in group.items()}
    for heading, group in contents.items():
        start.append(f"\n## {heading}\n")
        for source, name in group.items():
            copy = copies[name] = without_answers(source, texts[source])
            for cell in copy.cells:
                if cell.cell_type == "markdown":
                    cell.source = _relinked(cell.source, name, names)
            start.append(f"- [{_title(copy)}]({name})")
    return {START: _text_notebook("\n".join(start))} | copies
