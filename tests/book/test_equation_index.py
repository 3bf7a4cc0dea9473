"""The build refuses an equation index in which a number leads nowhere."""

import io
import re

import pytest
from sphinx.application import Sphinx
from sphinx.util.docutils import docutils_namespace


@pytest.mark.slow
def test_a_number_with_no_place_and_a_missing_one_are_warnings(tmp_path):
    (tmp_path / "index.md").write_text(
        "# Index\n```{equation-table}\n"
        "7 | One with no route\n"
        "12 | One with no link | We leave it out.\n"
        "15 | One that is covered | It is [here](index.md).\n```\n"
    )
    settings, log = {"extensions": ["myst_parser", "tools.site.equation_index"]}, io.StringIO()
    with docutils_namespace():
        out = tmp_path / "_build"
        Sphinx(tmp_path, None, out, out, "dummy", settings, status=None, warning=log).build()
    assert re.findall(r"\((\d+)\) leads nowhere", log.getvalue()) == ["7", "12"]
    assert "lacks 1, 2, 3, 4, 5, 6, 8," in log.getvalue()
