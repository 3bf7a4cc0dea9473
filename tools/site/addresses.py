"""Let a link lead to a question or an explorer, which has no heading of its own.

An author writes ``<div class="question" id="question-warming">``, or ``<div id="explorer-spring">``
and its closing tag above an explorer. MyST does not look inside HTML, and would call a link to
either one broken, so we make each id a label of Sphinx's.
"""

import re

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util.logging import getLogger

LOG = getLogger(__name__)

_ADDRESS = r"(?:question|explorer)-[a-z0-9-]+"


def make_labels(app: Sphinx, doctree: nodes.document) -> None:
    known = app.env.get_domain("std").anonlabels
    for html in doctree.findall(nodes.raw):
        for address in re.findall(rf'<div [^>]*\bid="({_ADDRESS})"', html.astext()):
            if address in known:
                LOG.warning(f"{address} is already used in {known[address][0]}", location=html)
            known[address] = app.env.docname, address


def link_to_labels(app: Sphinx, doctree: nodes.document) -> None:
    for link in doctree.findall(addnodes.pending_xref):
        address = link.get("reftargetid") or ""
        if re.fullmatch(_ADDRESS, address):
            link.attributes.update(refdomain="std", reftype="ref", reftarget=address, refwarn=True)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("doctree-read", make_labels)
    app.connect("doctree-read", link_to_labels)
    return {"parallel_read_safe": True}
