"""Break lines of mathematics where a typesetter would.

In a displayed equation, a line of the source that begins with ``{}`` starts a new piece. The pieces
share one line while they fit, and so wrap only on a narrow screen. JupyterLab ignores the braces.

Within a sentence, a formula keeps the punctuation around it on its own line.
"""

import re
from collections.abc import Callable

from docutils import nodes
from sphinx.application import Sphinx

_NEW_PIECE = re.compile(r"\n(?=\{\})")
_OPENING, _CLOSING = re.compile(r"[(“‘]*$"), re.compile(r"[.,;:?!)”’%]*")


def cut_into_pieces(app: Sphinx, doctree: nodes.document) -> None:
    for equation in list(doctree.findall(nodes.math_block)):
        pieces = _NEW_PIECE.split(equation.astext().strip())
        if len(pieces) > 1:
            blocks = (nodes.math_block(one, one, **equation.attributes) for one in pieces)
            equation.parent.replace(equation, nodes.container("", *blocks, classes=["pieces"]))


def keep_punctuation(app: Sphinx, doctree: nodes.document) -> None:
    for formula in list(doctree.findall(nodes.math)):
        parent = formula.parent
        place = parent.index(formula)
        opening = _take(parent, place - 1, _OPENING.search)
        closing = _take(parent, place + 1, _CLOSING.match)
        if opening or closing:
            parent[place] = unbroken = nodes.inline(classes=["unbroken"])
            unbroken += [nodes.Text(opening), formula, nodes.Text(closing)]


def _take(parent: nodes.Element, place: int, find: Callable[[str], re.Match[str]]) -> str:
    """Cut what ``find`` finds out of the text at this place, if there is text there."""
    if not (0 <= place < len(parent) and isinstance(text := parent[place], nodes.Text)):
        return ""
    found = find(text)
    parent[place] = nodes.Text(text[: found.start()] + text[found.end() :])
    return found[0]


def setup(app: Sphinx) -> dict[str, bool]:
    # After cross_references, which takes the number out of an equation.
    app.connect("doctree-read", cut_into_pieces, priority=600)
    app.connect("doctree-read", keep_punctuation, priority=600)
    return {"parallel_read_safe": True}
