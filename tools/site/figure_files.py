"""Write each figure into the site: its pictures, its vector image, its numbers, and the archive."""

import base64
import hashlib
import io
import zipfile
from dataclasses import dataclass
from pathlib import Path

from PIL import Image

from ..execute.probe import FILES, PHONE
from ..notebooks import ROOT

FOLDER = "figures"
ARCHIVE = "paper-figures.zip"


@dataclass
class Site:
    """The built site's folder, as one of its pages sees it."""

    folder: Path
    page: str

    def write(self, name: str, content: bytes) -> str:
        """Returns the file's address, from the page."""
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_bytes(content)
        return "../" * self.page.count("/") + name


def picture(drawn: dict[str, str], alt: str, site: Site) -> str:
    """HTML with both layouts, of which the browser picks the one that fits."""

    def attributes(address: str, encoded: str) -> str:
        png = base64.b64decode(encoded)
        path = site.write(f"_images/{hashlib.sha256(png).hexdigest()[:20]}.png", png)
        # With its size known, a late picture does not push a link's target out of view.
        width, height = Image.open(io.BytesIO(png)).size
        return f'{address}="{path}" width="{width}" height="{height}"'

    narrow, wide = attributes("srcset", drawn[PHONE]), attributes("src", drawn["image/png"])
    source, image = f'<source media="(max-width: 600px)" {narrow}>', f'<img {wide} alt="{alt}">'
    return f"<picture>\n{source}{image}</picture>"  # Without the break, Markdown adds a paragraph.


def downloads(drawn: dict, name: str, site: Site) -> dict[str, str]:
    """Write the figure in each format that it has. Returns their addresses, by suffix."""
    encoded = drawn[FILES]["formats"] | {"png": drawn["image/png"]}
    return {
        suffix: site.write(f"{FOLDER}/{name}.{suffix}", base64.b64decode(content))
        for suffix, content in encoded.items()
    }


def write_archive(site: Path, parameters: dict[int, str]) -> None:
    """The paper's figures. ``parameters`` has the cell that sets them, for each figure's number."""
    with zipfile.ZipFile(site / FOLDER / ARCHIVE, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("README.txt", _note(parameters))
        archive.write(ROOT / "LICENSE", "LICENSE.txt")
        for number in sorted(parameters):
            for suffix in "csv", "svg", "pdf":
                if (file := site / FOLDER / f"figure-{number}.{suffix}").exists():
                    archive.write(file, file.name)


def _note(parameters: dict[int, str]) -> str:
    from tethered import __version__

    template = Path(__file__).with_name("archive_note.txt").read_text("utf-8")
    cells = "\n\n".join(dict.fromkeys(parameters[number] for number in sorted(parameters)))
    return template.format(version=__version__, parameters=cells)
