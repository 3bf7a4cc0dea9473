"""How the build gathers a figure's cells, and what it says of a slip in their tags."""

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell

from tools.site.cells import move_labels
from tools.site.figure_files import Site
from tools.site.figure_units import FigureError, with_units


def folded(source, *tags):
    return new_code_cell(source, metadata={"tags": list(tags), "jupyter": {"source_hidden": True}})


TABLE = "# A table\n\nprint(1)", "hide-input"


@pytest.mark.parametrize(
    "cells, slip",
    [
        ([folded(*TABLE), folded("# Lost\n\n1", "hide-cell", "next-figure")], 1),
        ([folded("# Lost\n\n1", "hide-cell", "previous-figure"), folded(*TABLE)], 0),
        ([folded("no_label = 1", "hide-cell", "next-figure"), folded(*TABLE)], 0),
        ([folded(*TABLE, "next-figure"), folded(*TABLE)], 0),
        ([new_markdown_cell("Text", metadata={"tags": ["next-figure"]}), folded(*TABLE)], 0),
        ([new_markdown_cell("Text", metadata={"tags": ["hide-input"]})], 0),
    ],
)
def test_a_slip_in_the_tags_names_its_cell(cells, slip, tmp_path):
    move_labels(cells)
    with pytest.raises(FigureError, match=cells[slip].id):
        with_units(cells, Site(tmp_path, "page"))
