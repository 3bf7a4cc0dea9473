"""The code in the exercises' solutions, and what it prints."""

import contextlib
import io
import re

import nbformat

from .notebooks import code_cells

_CODE = re.compile(r"(```python\n(.*?)```\n)(?:\nIt prints:\n\n```text\n.*?```\n)?", re.DOTALL)


def with_output(notebook: nbformat.NotebookNode, solution: str) -> str:
    """The solution, with fresh output below its code, which runs after the notebook's set-up."""

    def run(block: re.Match[str]) -> str:
        set_up = code_cells(notebook)[0].source
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(f"{set_up}\n{block[2]}", {})
        return f"{block[1]}\nIt prints:\n\n```text\n{printed.getvalue()}```\n"

    return _CODE.sub(run, solution)
