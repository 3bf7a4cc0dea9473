"""What the site needs in order to be met from outside: a shared link's card, and a wrong address.

Both need the address at which the site is published, which ``BOOK_SITE_URL`` gives.
"""

import os
import re
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import ConfigError

_OF_THE_BOOK = (
    "Brownian walkers that can neither pass each other nor drift apart: an executable reproduction "
    "of a paper by Yuste, Baumgaertner and Abad, with a chain that you can pull."
)
_LONGEST_DESCRIPTION = 200


def read_address(app: Sphinx, config: Config) -> None:
    url = os.environ.get("BOOK_SITE_URL", "").strip().rstrip("/")
    if url and not re.fullmatch(r"https?://[\w.:-]+(/[\w.~%-]+)*", url):
        raise ConfigError(f"BOOK_SITE_URL must be like https://owner.github.io/name, got {url}")
    config.html_context["site_url"] = url


def _description(page: nodes.document) -> str:
    """The page's opening sentences, up to the first with a formula, which a card cannot show."""
    opening = next(page.findall(nodes.paragraph), nodes.paragraph()).deepcopy()
    for formula in opening.findall(nodes.math):
        formula.children = [nodes.Text("$")]
    kept = ""
    for sentence in re.split(r"(?<=[.?!])\s+(?=[A-Z$])", " ".join(opening.astext().split())):
        if "$" in sentence or len(kept + sentence) > _LONGEST_DESCRIPTION:
            break
        kept += f"{sentence} "
    return kept.strip()


def describe(app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any) -> None:
    own = doctree and page != app.config.root_doc and _description(doctree)
    context["description"] = own or _OF_THE_BOOK


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", read_address)
    app.connect("html-page-context", describe)
    return {"parallel_read_safe": True}
