"""An IPython extension for the build's kernels. It reports what a notebook reads and draws."""

import base64
import io
import os
import random
from collections.abc import Callable
from typing import Any

from IPython.display import display

from .watcher import Watcher

FIGURE = "application/vnd.tethered.figure+json"
PHONE = "application/vnd.tethered.phone+png"
READS = "application/vnd.tethered.reads+json"
SAMPLES = "application/vnd.tethered.samples+json"
REPORT = f"import {__name__}; {__name__}.report(get_ipython())"
_SAMPLES_TAKEN = 6


def load_ipython_extension(shell: Any) -> None:
    shell.watcher = Watcher()  # Before matplotlib loads and reads its settings.
    import matplotlib.pyplot as plt
    from matplotlib_inline.config import InlineBackend

    from tethered.explore import _live_theories, _page, _table

    from .figure_summary import remember_contour_data, summarise

    shell.watcher.files.add(os.path.join(plt.matplotlib.get_configdir(), "matplotlibrc"))
    remember_contour_data()
    InlineBackend.instance().figure_formats = set()  # Or it would draw over our pictures.
    shell.display_formatter.mimebundle_formatter.for_type(
        plt.Figure, lambda figure: {FIGURE: summarise(figure)} | _pictures(figure)
    )
    still, tabulate, shell.explorers = _page.still, _table.tabulate, []

    def summarising(draw: Callable[[], Any]) -> bytes:
        figure = draw()
        image = still(lambda: figure)
        shell.explorers.append((draw, summarise(figure)))
        display({FIGURE: shell.explorers[-1][1]}, raw=True)
        return image

    def sampling(frame: Callable[..., Any], panels: Any, sliders: Any) -> Any:
        if sliders != [_live_theories.TIME]:
            display({SAMPLES: _samples(frame, sliders)}, raw=True)
        return tabulate(frame, panels, sliders)

    _page.still, _table.tabulate = summarising, sampling


def _pictures(figure: Any) -> dict[str, str]:
    """The figure as it is, and as a phone shows it."""
    from . import phone_layout

    def png(dpi: float) -> str:
        figure.savefig(file := io.BytesIO(), format="png", dpi=dpi)
        return base64.b64encode(file.getvalue()).decode()

    bundle = {"text/plain": repr(figure), "image/png": png(figure.dpi)}
    phone_layout.narrow(figure)
    bundle[PHONE] = png(200)
    phone_layout.check_fit(figure)
    return bundle


def _samples(frame: Callable[..., Any], sliders: Any) -> list[dict[str, Any]]:
    """The true curves at random positions, to which the page's are compared."""
    from tethered.explore._sliders import offered

    choose, samples = random.Random(1), []
    for _ in range(_SAMPLES_TAKEN):
        places = [choose.randrange(len(offered(slider))) for slider in sliders]
        found = frame(*(offered(one)[place] for one, place in zip(sliders, places, strict=True)))
        curves = [[one.panel, one.x.tolist(), one.y.tolist()] for one in found]
        samples.append({"places": places, "curves": curves})
    return samples


def report(shell: Any) -> None:
    """The last cell of every run."""
    from .figure_summary import summarise

    for number, (draw, before) in enumerate(shell.explorers, 1):
        figure = draw()
        figure.draw_without_rendering()
        if summarise(figure) != before:
            raise RuntimeError(f"a later cell changed what explorer {number} draws")
    display({READS: shell.watcher.reads()}, raw=True)
