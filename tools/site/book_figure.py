"""The directive for a ``<figure>`` element, which ``figure_units`` writes and fills."""

from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective


class book_figure(nodes.General, nodes.Element):  # noqa: N801 (docutils names its nodes so)
    pass


class BookFigure(SphinxDirective):
    """Its argument is its address. One of the paper's figures gets that from its caption."""

    has_content, optional_arguments = True, 1

    def run(self) -> list[nodes.Node]:
        return [book_figure("", *self.parse_content_to_nodes(), ids=self.arguments)]


def open_tag(writer: Any, node: book_figure) -> None:
    writer.body.append(writer.starttag(node, "figure", CLASS="book-figure"))


def close_tag(writer: Any, node: book_figure) -> None:
    writer.body.append("</figure>")


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_node(book_figure, html=(open_tag, close_tag))
    app.add_directive("book-figure", BookFigure)
    return {"parallel_read_safe": True}
