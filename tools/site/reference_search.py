"""Tell the search page where each equation, figure, section and erratum is.

Whatever a page displays has a label, from ``cross_references``. The rest, which is the paper's
sections and the equations that we do without, is in tables of the class ``signposts``. A row there
has a name and then a description, and its first link leads to the place that covers it.

Each has one name here. ``search-references.js`` turns what a reader types into that name.

Sphinx indexes whole pages, so we also give the search each erratum's own words, by which a reader
can find it without knowing its label.
"""

import posixpath
import re
from collections.abc import Iterator
from html import escape
from typing import Any, TypedDict

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.logging import getLogger

LOG = getLogger(__name__)

_LABEL = re.compile(r"(eq|fig|erratum)-([a-e]?\d+)")
_NAMES = {"eq": "Eq. ({})", "fig": "Fig. {}", "erratum": "{}"}


class Place(TypedDict):
    page: str
    anchor: str  # With its "#", or empty for a whole page.
    description: str | None  # As HTML. With none, the search quotes the place itself.


class Erratum(TypedDict):
    page: str
    anchor: str
    title: str  # As HTML, like the next.
    description: str  # Its kind, and where it is in the paper.
    text: str


def _prose(element: nodes.Element) -> str:
    """Without the mathematics and the code, whose names are not words."""
    hidden = nodes.math, nodes.FixedTextElement, nodes.raw
    if isinstance(element, hidden):
        return ""
    return " ".join(one if isinstance(one, nodes.Text) else _prose(one) for one in element)


def _errata(doctree: nodes.document, docname: str) -> Iterator[Erratum]:
    for entry in doctree.findall(nodes.section):
        if "erratum" in entry["classes"]:
            yield Erratum(
                page=docname,
                anchor=f"#{next(filter(_LABEL.fullmatch, entry['ids']))}",
                title=escape(entry[0].astext()),
                description=escape(entry[1].astext()),
                text=" ".join(_prose(entry).split()),
            )


def _labelled(app: Sphinx) -> Iterator[tuple[str, Place]]:
    for label, (page, anchor) in app.env.get_domain("std").anonlabels.items():
        if found := _LABEL.fullmatch(label):
            name = _NAMES[found[1]].format(found[2].upper())
            yield name, Place(page=page, anchor=f"#{anchor}", description=None)


def _signposted(doctree: nodes.document, docname: str) -> Iterator[tuple[str, Place]]:
    tables = (one for one in doctree.findall(nodes.table) if "signposts" in one["classes"])
    for row in (row for table in tables for row in table.next_node(nodes.tbody)):
        name, link = row[0].astext(), row.next_node(nodes.reference)
        if link is None or "refuri" not in link:
            LOG.warning(f"{name} leads to no other page", location=docname)
            continue
        file, mark, anchor = link["refuri"].partition("#")
        page = posixpath.join(posixpath.dirname(docname), file.removesuffix(".html"))
        description = escape(row[1][0].astext())
        yield (
            f"Eq. {name}" if name.startswith("(") else name,
            Place(page=page, anchor=mark + anchor, description=description),
        )


def setup(app: Sphinx) -> dict[str, bool]:
    signposted: dict[str, Place] = {}
    errata: list[Erratum] = []

    # Every page is written in every build, and the search page last.
    def read_page(app: Sphinx, doctree: nodes.document, docname: str) -> None:
        signposted.update(_signposted(doctree, docname))
        errata.extend(_errata(doctree, docname))

    def fill_page(app: Sphinx, page: str, template: str, context: dict[str, Any], _: Any) -> None:
        if page == "search":
            context["places"] = {"named": signposted | dict(_labelled(app)), "errata": errata}

    app.connect("doctree-resolved", read_page)
    app.connect("html-page-context", fill_page)
    return {"parallel_read_safe": True}
