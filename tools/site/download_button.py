"""Make the download button save a page's source, which a browser would otherwise display."""

import base64
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx


def embed_source(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any
) -> None:
    """The file is in the button, since a page opened from a folder may not download another."""
    for group in context["header_buttons"]:
        if group["label"] == "download-buttons":
            source = Path(app.env.doc2path(page))
            encoded = base64.b64encode(source.read_bytes()).decode()
            button = next(
                one for one in group["buttons"] if one["label"] == "download-source-button"
            )
            del button["url"]
            button["type"] = "javascript"
            button["javascript"] = (
                f"Object.assign(document.createElement('a'), {{download: '{source.name}', "
                f"href: 'data:application/octet-stream;base64,{encoded}'}}).click()"
            )


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("html-page-context", embed_source, priority=600)  # After the theme's.
    return {"parallel_read_safe": True}
