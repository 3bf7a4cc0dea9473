"""A card for one of the paper's figures: its thumbnail, what we say of it, and its files."""

from html import escape

from docutils import nodes
from docutils.parsers.rst import directives
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective


def _html(text: str) -> nodes.raw:
    return nodes.raw("", text, format="html")


class FigureCard(SphinxDirective):
    """The argument is the figure's number. The build writes its files into ``figures/``."""

    required_arguments = 1
    has_content = True
    option_spec = {
        "section": directives.unchanged_required,
        "alt": directives.unchanged_required,
        "no-data": directives.flag,
    }

    def run(self) -> list[nodes.Node]:
        number = self.arguments[0]
        files = f"{'../' * self.env.docname.count('/')}figures/figure-{number}"
        parts = self.head(number, files), *self.parse_content_to_nodes(), self.foot(number, files)
        return [nodes.container("", *parts, classes=["figure-card"])]

    def head(self, number: str, files: str) -> nodes.paragraph:
        """The thumbnail and the title are one link, which leads to the figure in its chapter."""
        thumbnail = f'<img src="{files}.png" alt="{escape(self.options["alt"])}" loading="lazy">'
        words = nodes.inline(
            "",
            "",
            _html(thumbnail),
            nodes.inline("", f"Figure {number}", classes=["name"]),
            nodes.Text(" "),
            nodes.inline("", self.options["section"], classes=["place"]),
        )
        # Of the references to a label, only MyST's keeps the markup within the link.
        link = addnodes.pending_xref(
            "", words, refdomain=None, reftype="myst", reftarget=f"fig-{number}", refexplicit=True
        )
        self.set_source_info(link)
        return nodes.paragraph("", "", link, classes=["head"])

    def foot(self, number: str, files: str) -> nodes.paragraph:
        offered = {"svg": "Image"} if "no-data" in self.options else {"csv": "Data", "svg": "Image"}
        links = (
            f'<a href="{files}.{suffix}" download aria-label="{words} of Figure {number}">'
            f"{words} ({suffix.upper()})</a>"
            for suffix, words in offered.items()
        )
        return nodes.paragraph("", "", _html(" · ".join(links)), classes=["files"])


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_directive("figure-card", FigureCard)
    return {"parallel_read_safe": True}
