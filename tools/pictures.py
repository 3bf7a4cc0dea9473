"""Put each figure on its page twice, so that the browser picks the layout that fits."""

import base64
import hashlib
import html
import io
from pathlib import Path

import nbformat
from PIL import Image

from .notebooks import code_cells
from .probe import PHONE


def publish(notebook: nbformat.NotebookNode, site: Path, page: str) -> None:
    """Write the figures into the site's folder, and leave HTML in their place."""
    (site / "_images").mkdir(parents=True, exist_ok=True)

    def attributes(address: str, encoded: str) -> str:
        png = base64.b64decode(encoded)
        name = f"_images/{hashlib.sha256(png).hexdigest()[:20]}.png"
        (site / name).write_bytes(png)
        # With its size known, a late picture does not push a link's target out of view.
        width, height = Image.open(io.BytesIO(png)).size
        return f'{address}="{"../" * page.count("/")}{name}" width="{width}" height="{height}"'

    for cell in code_cells(notebook):
        alt = html.escape(cell.metadata.get("mystnb", {}).get("image", {}).get("alt", ""))
        for output in (one for one in cell.outputs if PHONE in one.get("data", {})):
            narrow = attributes("srcset", output.data[PHONE])
            wide = attributes("src", output.data["image/png"])
            output.data = {
                "text/html": f'<picture><source media="(max-width: 600px)" {narrow}>'
                f'<img {wide} alt="{alt}"></picture>'
            }
