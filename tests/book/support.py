import re

import nbformat

from tools.notebooks import read
from tools.site.cells import with_whole_questions


def markdown(path):
    if path.suffix == ".md":
        return path.read_text("utf-8")
    cells = with_whole_questions(read(path).cells)
    shown = (one.get("data", {}) for cell in cells for one in cell.get("outputs", []))
    written = [cell.source for cell in cells if cell.cell_type == "markdown"]
    return "\n".join(written + [data.get("text/markdown", "") for data in shown])


def headings_of(path):
    return re.findall(r"^#+ (.*)", markdown(path), re.MULTILINE)


def write_notebook(path, *sources, text=None):
    """A code cell for each source, after a Markdown cell if there is ``text``."""
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    cells = [nbformat.v4.new_markdown_cell(text)] if text else []
    cells += [nbformat.v4.new_code_cell(source) for source in sources]
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), path)
