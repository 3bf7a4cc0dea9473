"""Make each figure one thing on its page: a picture, a caption, and one quiet line beneath.

In a notebook these parts are ordinary cells, so that JupyterLab needs no extension. The page
"Writing a chapter" says how an author marks them.
"""

import html
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from nbformat import NotebookNode as Cell
from nbformat.v4 import new_markdown_cell

from ..execute.probe import FILES, PHONE
from .figure_files import Site, downloads, picture

_HOW = re.compile(
    r'<details class="aside">\s*<summary>How this figure was made</summary>(.*?)</details>', re.S
)
_FOLDING_TAGS = {"hide-input", "hide-cell", "next-figure", "previous-figure"}
_PARAMETERS = re.compile(r"figures?_(\d+)(?:_(?:to|and)_(\d+))? = ")


class FigureError(Exception):
    """A figure lacks a part, or a cell is marked wrongly. The message names the cell."""


def parameter_cells(cells: Sequence[Cell]) -> dict[int, Cell]:
    """For each of the paper's figures, the cell that sets its parameters. Several may share one."""
    return {
        number: cell
        for cell in cells
        if cell.cell_type == "code" and (match := _PARAMETERS.match(cell.source))
        for number in range(int(match[1]), int(match[2] or match[1]) + 1)
    }


def with_units(cells: Sequence[Cell], site: Site) -> list[Cell]:
    """The cells for the site. This also writes the figures' files there."""
    attached = _attached_cells(cells)
    absorbed = {cell.id for group in attached.values() for cell in group}
    shown: list[Cell] = []
    for cell, following in zip(cells, [*cells[1:], None], strict=True):
        if cell.id in absorbed:
            continue
        if _is_figure(cell, following):
            absorbed.add(following.id)
            shown.append(new_markdown_cell(_unit(cell, following.source, attached[cell.id], site)))
        else:
            shown += _other_cell(cell, attached[cell.id], site)
    return shown


def _tags(cell: Cell) -> list[str]:
    return cell.metadata.get("tags", [])


def _drawn(cell: Cell) -> list[dict]:
    return [one.data for one in cell.get("outputs", []) if PHONE in one.get("data", {})]


def _alt(cell: Cell) -> str:
    return html.escape(cell.metadata.get("mystnb", {}).get("image", {}).get("alt", ""))


def _sliders(cell: Cell) -> list[str]:
    """The HTML of a figure's live version, which follows its picture."""
    later = (one.get("data", {}) for one in cell.outputs[1:])
    return [data["text/html"] for data in later if "text/html" in data]


def _is_figure(cell: Cell, following: Cell | None) -> bool:
    """A folded cell that shows one picture, perhaps with sliders, and has a caption after it."""
    if "hide-input" not in _tags(cell) or len(_drawn(cell)) != 1:
        return False
    alone = len(cell.outputs) == 1 + len(_sliders(cell))
    return alone and following is not None and following.source.startswith("**")


def _attached_cells(cells: Sequence[Cell]) -> dict[str, list[Cell]]:
    """For the cell of each figure or table, by its id, the folded cells that belong to it."""
    attached = defaultdict(list)
    for place, cell in enumerate(cells):
        if _FOLDING_TAGS & set(_tags(cell)) and not (cell.cell_type == "code" and _label(cell)):
            needs = "code that begins with a label, and have the metadata jupyter.source_hidden"
            raise FigureError(f"{_name(cell)} has the tags {_tags(cell)}, so it must be {needs}")
        for tag, others in ("next-figure", cells[place:]), ("previous-figure", cells[place::-1]):
            if tag in _tags(cell):
                owner = next((one for one in others if "hide-input" in _tags(one)), None)
                if owner is None or owner is cell:
                    missing = "no other cell on that side has the tag hide-input"
                    raise FigureError(f"{_name(cell)} has the tag {tag}, but {missing}")
                for one in _sharers(cell, cells) or [owner]:
                    attached[one.id].append(cell)
    return attached


def _sharers(cell: Cell, cells: Sequence[Cell]) -> list[Cell]:
    """The figures that a label such as "What Figs. 4 to 6 share" names."""
    named = re.search(r"Figs\. (\d+) (?:to|and) (\d+)", _label(cell))
    numbers = range(int(named[1]), int(named[2]) + 1) if named else []
    captions = tuple(f"**Figure {number}.**" for number in numbers)
    return [one for one, caption in pairwise(cells) if caption.source.startswith(captions)]


def _name(cell: Cell) -> str:
    return f"the cell {cell.id!r}, which begins {cell.source[:40]!r},"


def _other_cell(cell: Cell, attached: Sequence[Cell], site: Site) -> Iterator[Cell]:
    """An explorer or a table has the quiet line too, with its code alone."""
    for drawn in _drawn(cell):
        shown = picture(drawn, _alt(cell), site)
        drawn.clear()
        drawn["text/html"] = shown
    yield cell
    if "hide-input" in _tags(cell):
        cell.metadata.tags = ["remove-input"]
        yield new_markdown_cell(_line(_fold("code", *map(_titled, attached), _listing(cell))))


def _unit(cell: Cell, text: str, attached: Sequence[Cell], site: Site) -> str:
    """The figure as MyST, and then whatever else the caption's cell holds."""
    (drawn,), (caption, _, rest) = _drawn(cell), text.partition("\n\n")
    title = caption.split("**")[1]
    number = re.fullmatch(r"Figure (\d+)\.", title)
    name = f"figure-{number[1]}" if number else _slug(title)
    files = downloads(drawn, name, site)
    if number and number[1] != "1" and "csv" not in files:  # Figure 1 is a sketch.
        raise FigureError(f"{_name(cell)} cannot offer its data: {drawn[FILES]['no_data']}")

    checks = [one for one in attached if _label(one).startswith("Check")]
    code = [*(one for one in attached if one not in checks), cell]
    how, sliders = _HOW.search(rest), _sliders(cell)
    line = _line(
        sliders and '<button class="figure-sliders" aria-pressed="false" hidden>sliders</button>',
        _fold("code", *map(_listing, code)),
        checks and _fold("check", *map(_titled, checks)),
        how and _fold("how it was made", how[1].strip()),
        "csv" in files and f'<a href="{files["csv"]}" download title="CSV">data</a>',
        f'<a href="{files["svg"]}" download title="SVG">image</a>',
    )
    return "\n\n".join(
        [
            f"`````{{book-figure}} {'' if number else name}",
            picture(drawn, _alt(cell), site),
            *(f"````{{raw}} html\n{live}\n````" for live in sliders),
            *("<figcaption>", caption, line, "</figcaption>"),
            "`````",
            _HOW.sub("", rest),
        ]
    )


def _slug(title: str) -> str:
    words = re.findall(r"[a-z0-9]+", title.lower().replace("'", ""))
    return "-".join(["figure", *words])


def _label(cell: Cell) -> str:
    return cell.metadata.get("mystnb", {}).get("code_prompt_show", "")


def _listing(cell: Cell) -> str:
    """The code, and below it what it printed."""
    printed = "".join(one.get("text", "") for one in cell.outputs)
    return f"```python\n{cell.source}\n```" + (f"\n\n```text\n{printed}```" if printed else "")


def _titled(cell: Cell) -> str:
    return f"{_label(cell)}.\n\n{_listing(cell)}"


def _fold(word: str, *paragraphs: str) -> str:
    opening = f'<details class="figure-fold"><summary>{word}</summary>'
    return "\n\n".join([opening, *paragraphs, "</details>"])


def _line(*items: object) -> str:
    """Each item is HTML, or false if the figure has no such part."""
    return "\n".join(['<div class="figure-line">', *map(str, filter(None, items)), "</div>"])
