"""An IPython extension for the build's kernels. It reports what a notebook draws.

Every kernel loads this, so it imports little: neither nbformat nor the package.
"""

import base64
import gc
import io
import logging
import random
from functools import partial
from typing import Any

from IPython.display import display

FIGURE = "application/vnd.tethered.figure+json"
PHONE = "application/vnd.tethered.phone+png"
FILES = "application/vnd.tethered.files+json"
SAMPLES = "application/vnd.tethered.samples+json"
LAST_CELL = f"import {__name__}; {__name__}.finish(get_ipython())"
_SAMPLES_TAKEN = 6


def collect_garbage_rarely() -> None:
    """Imports and figures make many objects that last, which Python would keep scanning."""
    gc.set_threshold(100_000)


def load_ipython_extension(shell: Any) -> None:
    collect_garbage_rarely()

    from matplotlib.figure import Figure
    from matplotlib_inline.config import InlineBackend

    from .figure_summary import remember_contour_data, summarise

    remember_contour_data()
    InlineBackend.instance().figure_formats = set()  # Or it would draw over our pictures.
    shell.display_formatter.mimebundle_formatter.for_type(
        Figure, lambda figure: {FIGURE: summarise(figure)} | _pictures(figure)
    )
    shell.explorers = []
    shell.on_tethered_explorer = partial(_report_explorer, shell)  # See explore/_host.py.


def _report_explorer(shell: Any, explorer: Any, start: Any) -> None:
    from .figure_summary import summarise

    if start:  # A figure of the paper has been drawn already, and its values are passed in.
        shell.explorers.append((explorer, summary := summarise(start)))
        display({FIGURE: summary}, raw=True)
    if explorer.curves_at:
        display({SAMPLES: _samples(explorer)}, raw=True)


def _pictures(figure: Any) -> dict[str, Any]:
    """The figure as it is, as files to take away, and as a phone shows it."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    from . import phone_layout

    def png(dpi: float) -> str:
        figure.set_dpi(dpi)
        FigureCanvasAgg(figure).print_png(file := io.BytesIO())  # savefig would draw it twice.
        return base64.b64encode(file.getvalue()).decode()

    bundle = {"text/plain": repr(figure), "image/png": png(figure.dpi), FILES: _files(figure)}
    phone_layout.check_fit(figure)
    phone_layout.narrow(figure)
    bundle[PHONE] = png(200)
    phone_layout.check_fit(figure)
    return bundle


def _files(figure: Any) -> dict[str, Any]:
    """Each format in base64. If CSV is not among them, ``no_data`` says why."""
    import matplotlib

    from .figure_data import NoData, csv_of

    formats, no_data = {}, None
    # It would grumble about the dates in the font of primes, and so fail the notebook.
    logging.getLogger("fontTools").setLevel(logging.ERROR)
    settings = {
        "svg.hashsalt": "tethered",
        "pdf.fonttype": 42,  # TrueType. Publishers reject the default, Type 3.
        "figure.constrained_layout.use": False,
    }
    with matplotlib.rc_context(settings):
        figure.set_layout_engine(None)  # It has been laid out, and to do that again is slow.
        for kind, undated in ("svg", {"Date": None}), ("pdf", {"CreationDate": None}):
            figure.savefig(file := io.BytesIO(), format=kind, metadata=undated)
            formats[kind] = file.getvalue()
    try:
        formats["csv"] = csv_of(figure).encode("utf-8-sig")  # Excel needs the mark.
    except NoData as reason:
        no_data = str(reason)
    encoded = {kind: base64.b64encode(content).decode() for kind, content in formats.items()}
    return {"formats": encoded, "no_data": no_data}


def _samples(explorer: Any) -> list[dict[str, Any]]:
    """The true curves at random positions, to which the page's are compared."""
    choose, offered, samples = random.Random(1), explorer.page_values, []
    for _ in range(_SAMPLES_TAKEN):
        places = [choose.randrange(len(values)) for values in offered]
        setting = [values[place] for values, place in zip(offered, places, strict=True)]
        found = explorer.curves_at(*setting)
        curves = [[one.panel, one.x.tolist(), one.y.tolist()] for one in found]
        samples.append({"places": places, "curves": curves})
    return samples


def finish(shell: Any) -> None:
    _check_explorers(shell)
    _forget_the_notebook(shell)


def _forget_the_notebook(shell: Any) -> None:
    """The kernel goes on to another."""
    import matplotlib

    matplotlib.rc_file_defaults()
    shell.explorers.clear()
    shell.reset(new_session=True)
    gc.collect()


def _check_explorers(shell: Any) -> None:
    """Once all cells have run, each explorer must still draw what it drew at first."""
    from .figure_summary import summarise

    for number, (explorer, before) in enumerate(shell.explorers, 1):
        figure = explorer.draw_start()
        if summarise(figure) == before:
            continue
        figure.draw_without_rendering()  # It is slow, but may move an axis's ends.
        if summarise(figure) != before:
            raise RuntimeError(f"a later cell changed what explorer {number} draws")
