"""The code in the exercises' solutions, and what it prints."""

import contextlib
import io
import itertools
import re

import nbformat

from ..notebooks import code_cells, is_key, python_blocks

_CODE = re.compile(r"(```python\n(.*?)```\n)(?:\nIt prints:\n\n```text\n.*?```\n)?", re.DOTALL)
_CALL_OF_A_CHECK = re.compile(r"^print\(check_.*", re.MULTILINE)


def set_up(notebook: nbformat.NotebookNode, solution: nbformat.NotebookNode) -> str:
    """The code that runs before a solution's own.

    An exercise needs only the notebook's imports. A step of the lab also needs the folded checks
    and the keys above it, which stand in for the student's earlier work. That work is not checked
    again, which would take seconds.
    """
    if not is_key(solution):
        return code_cells(notebook)[0].source
    blocks = []
    for cell in itertools.takewhile(lambda cell: cell.id != solution.id, notebook.cells):
        if "hide-cell" in cell.metadata.get("tags", []):
            blocks.append(cell.source)
        elif is_key(cell):
            blocks += [_CALL_OF_A_CHECK.sub("", code) for code in python_blocks(cell.source)]
    return "\n".join(blocks)


def with_output(notebook: nbformat.NotebookNode, solution: nbformat.NotebookNode) -> str:
    """The solution's text, with fresh output below its code."""

    def run(block: re.Match[str]) -> str:
        names: dict[str, object] = {}
        with contextlib.redirect_stdout(io.StringIO()):
            exec(set_up(notebook, solution), names)
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(block[2], names)
        return f"{block[1]}\nIt prints:\n\n```text\n{printed.getvalue()}```\n"

    return _CODE.sub(run, solution.source)
