"""Two things that a notebook does for JupyterLab's sake, and that the site does in its own way."""

from collections.abc import Sequence

from nbformat import NotebookNode as Cell

_END_OF_QUESTION = "</div>"


def label_of(cell: Cell) -> str:
    """A folded cell begins with a comment, since JupyterLab shows its first line and no more."""
    first_line = cell.source.partition("\n")[0]
    return first_line.removeprefix("# ") if first_line.startswith("# ") else ""


def move_labels(cells: Sequence[Cell]) -> None:
    """On the site, that comment leaves the code and becomes the title of the fold."""
    for cell in cells:
        if cell.metadata.get("jupyter", {}).get("source_hidden") and (label := label_of(cell)):
            cell.source = cell.source.partition("\n")[2].lstrip("\n")
            titles = {"code_prompt_show": label, "code_prompt_hide": label}
            cell.metadata.mystnb = {**cell.metadata.get("mystnb", {}), **titles}


def is_choice(cell: Cell) -> bool:
    """Each choice has a cell to itself, since a double click shows the whole source of a cell."""
    return cell.source.startswith('<details class="choice">')


def with_whole_questions(cells: Sequence[Cell]) -> list[Cell]:
    """On the site, the choices are within the question that ends the cell above them."""
    joined: list[Cell] = []
    for cell in cells:
        if is_choice(cell):
            question = joined[-1].source.removesuffix(_END_OF_QUESTION)
            joined[-1].source = f"{question}{cell.source}\n\n{_END_OF_QUESTION}"
        else:
            joined.append(cell)
    return joined
