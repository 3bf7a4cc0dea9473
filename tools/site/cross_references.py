"""Turn each mention of an equation, a figure or an erratum into a link to it.

An author writes ``\\tag{22}`` in an equation, begins a caption with ``**Figure 3.**``, and gives
an erratum a heading such as ``E1. The spring constant``. Plain "Eq. (22)", "Fig. 3" and "E1" then
lead there from any page, and a mention of something that no page shows is a warning.
"""

import itertools
import re
from collections.abc import Iterator

from docutils import nodes
from myst_parser.mdit_to_docutils.base import default_slugify
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util.logging import getLogger

LOG = getLogger(__name__)

_TAG = re.compile(r"\\tag\{([^}]*)\}")
_AND = r"(?:,?\s+and\s+|,\s+|\s+(?:or|to)\s+)"
_NUMBER = r"\([A-C]?\d+\)"
_FIGURE = r"\d+(?!\.?\d)(?:\([a-f]\))?"
MENTION = re.compile(
    rf"(?P<eq>\b(?:Eqs?\.|[Ee]quations?)\s+{_NUMBER}(?:{_AND}{_NUMBER})*)"
    rf"|(?P<fig>\b(?:Fig\.|Figure)\s+{_FIGURE}|\b(?:Figs\.|Figures)\s+{_FIGURE}(?:{_AND}{_FIGURE})*)"
    r"|(?P<erratum>\bE\d{1,2}\b)"
)
# One item of a mention. The first takes the leading word along.
_ITEM = re.compile(r"(?:^[A-Za-z.]+\s+)?\(?([A-CE]?\d+)(?:\([a-f])?\)?")
_NOT_PROSE = (
    nodes.reference,
    addnodes.pending_xref,
    nodes.title,
    nodes.literal,
    nodes.math,
    nodes.FixedTextElement,
)


def tagged_numbers(text: str) -> list[str]:
    """One tag may hold several, with commas between."""
    return [number.strip() for tag in _TAG.findall(text) for number in tag.split(",")]


def _mark(app: Sphinx, node: nodes.Element, kind: str, number: str) -> str:
    """Make ``node`` the place that mentions and searches lead to."""
    label, known = f"{kind}-{number}".lower(), app.env.get_domain("std").anonlabels
    if label in known:
        LOG.warning(f"{label} is already shown in {known[label][0]}", location=node)
    known[label] = app.env.docname, label
    node["ids"].append(label)
    return label


def _mark_equations(app: Sphinx, doctree: nodes.document) -> None:
    """The number leaves the mathematics, so that on a phone it can take a line of its own."""
    for equation in list(doctree.findall(nodes.math_block)):
        if tag := _TAG.search(equation.astext()):
            equation.children = [nodes.Text(_TAG.sub("", equation.astext()).strip())]
            numbered = nodes.container(classes=["numbered"])
            equation.parent.replace(equation, numbered)
            labels = [_mark(app, numbered, "eq", one) for one in tagged_numbers(tag[0])]
            number = nodes.reference("", f"({tag[1]})", refid=labels[0])
            numbered += [equation, nodes.paragraph("", "", number, classes=["number"])]


def _mark_figures(app: Sphinx, doctree: nodes.document) -> None:
    for bold in doctree.findall(nodes.strong):
        if found := re.fullmatch(r"Figure (\d+)\.", bold.astext()):
            figure = bold.parent.parent
            _mark(app, figure, "fig", found[1])
            bold["caption"] = True


def _mark_errata(app: Sphinx, doctree: nodes.document) -> None:
    """An entry's first line begins with its kind in bold, which becomes a class for the styles."""
    for entry in doctree.findall(nodes.section):
        if found := re.match(r"(E\d+)\. ", entry[0].astext()):
            _mark(app, entry, "erratum", found[1])
            entry["ids"].append(found[1].lower())  # An address that outlasts a change of title.
            kind = entry.next_node(nodes.strong).astext()
            entry["classes"] += ["erratum", nodes.make_id(kind)]


def _link_errata_by_label(doctree: nodes.document) -> None:
    """A link leads to an erratum if the label is all its words, or all its fragment."""
    for link in doctree.findall(addnodes.pending_xref):
        for name in link.astext(), link.get("reftargetid") or "":
            if re.fullmatch(r"E\d+", name):
                label = f"erratum-{name.lower()}"
                link.attributes.update(
                    refdomain="std", reftype="ref", reftarget=label, refwarn=True
                )
                break


def _linked(text: str, place: nodes.Element, docname: str) -> Iterator[nodes.Node]:
    done = 0
    for mention in MENTION.finditer(text):
        for item in _ITEM.finditer(mention[0]):
            words = item[0] if "(" in item[0] else item[0].rstrip(")")
            start = mention.start() + item.start()
            link = addnodes.pending_xref(
                "",
                nodes.inline("", re.sub(r"\s+", "\N{NO-BREAK SPACE}", words)),
                refdomain="std",
                reftype="ref",
                reftarget=f"{mention.lastgroup}-{item[1]}".lower(),
                refexplicit=True,
                refwarn=True,
                refdoc=docname,
            )
            link.source, link.line = place.source, place.line
            yield from (nodes.Text(text[done:start]), link)
            done = start + len(words)
    yield nodes.Text(text[done:])


def _link_mentions(element: nodes.Element, docname: str) -> None:
    if isinstance(element, _NOT_PROSE) or element.get("caption"):
        return
    children: list[nodes.Node] = []
    # A line break splits a text in two, perhaps within a mention.
    for is_text, run in itertools.groupby(element, lambda child: isinstance(child, nodes.Text)):
        if is_text:
            children += _linked("".join(run), element, docname)
        else:
            for child in run:
                _link_mentions(child, docname)
                children.append(child)
    element[:] = children


def _accept_jupyterlab_fragments(doctree: nodes.document) -> None:
    """JupyterLab keeps a heading's capitals in its address, and MyST does not."""
    for link in doctree.findall(addnodes.pending_xref):
        if link.get("reftargetid"):
            link["reftargetid"] = default_slugify(link["reftargetid"])


def cross_reference(app: Sphinx, doctree: nodes.document) -> None:
    _mark_equations(app, doctree)
    _mark_figures(app, doctree)
    _mark_errata(app, doctree)
    _link_errata_by_label(doctree)
    _link_mentions(doctree, app.env.docname)
    _accept_jupyterlab_fragments(doctree)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("doctree-read", cross_reference)
    return {"parallel_read_safe": True}
