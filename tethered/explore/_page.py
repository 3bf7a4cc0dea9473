"""What the browser gets: one script for each kind of explorer, the styles, and a still."""

import base64
import html
import io
import json
import os
import re
from functools import cache
from importlib.resources import files
from typing import Any

from matplotlib.figure import Figure

_IMPORT = re.compile(r'^import [^;]* from "\./([\w.-]+)";\n', re.MULTILINE)


def mode() -> str | None:
    return os.environ.get("TETHERED_EXPLORE")


def _read(name: str) -> str:
    return files(__package__).joinpath("web", *name.split("/")).read_text("utf-8")


@cache
def script(entry: str) -> str:
    """A module and all that it imports, as one classic script, which works from file:// too."""
    sources: dict[str, str] = {}

    def gather(name: str) -> None:
        source = _read(name)
        for imported in _IMPORT.findall(source):
            gather(imported)
        sources[name] = re.sub(r"^export ", "", _IMPORT.sub("", source), flags=re.MULTILINE)

    gather(entry)
    library = _uplot() if "chart.js" in sources else ""
    return "\n".join([library, *sources.values()])


def _uplot() -> str:
    """uPlot, with a language of our choosing. The browser's may be malformed, which stops it."""
    source = _read("uplot/uPlot.iife.min.js")
    return f'const uPlot = ((navigator) => {{{source}\nreturn uPlot; }})({{ language: "en" }});'


def module(entry: str) -> str:
    """The same for anywidget."""
    return script(entry) + "\nexport default { render };"


def styles() -> str:
    return _read("uplot/uPlot.min.css") + _read("explore.css") + _read("full-screen.css")


def picture(figure: Figure, kind: str = "webp") -> bytes:
    file = io.BytesIO()
    figure.savefig(file, format=kind, pil_kwargs={"quality": 82, "method": 3})
    return file.getvalue()


def url(image: bytes) -> str:
    kind = "png" if image.startswith(b"\x89PNG") else "webp"
    return f"data:image/{kind};base64,{base64.b64encode(image).decode()}"


def image_tag(image: bytes, alt: str) -> str:
    return f'<img src="{url(image)}" alt="{html.escape(alt)}" style="width:100%;max-width:760px">'


def static(entry: str, state: dict[str, Any], still: str = "") -> dict[str, Any]:
    """The output for a web page: the still, and a script that puts the explorer in its place."""
    encoded = json.dumps(state, separators=(",", ":")).replace("<", "\\u003c")
    return {
        "text/html": f'<div class="explorer-host"><style>{styles()}</style>'
        f"<div>{still}</div><script>(() => {{{script(entry)}\n"
        f"render({{ model: standIn({encoded}), el: document.currentScript.previousSibling }});"
        "})()</script></div>"
    }
