"""An IPython extension for the build's kernels. It reports what a notebook reads and draws."""

import os
from collections.abc import Callable
from typing import Any

from IPython.display import display

from .inputs import Watcher

FIGURE = "application/vnd.tethered.figure+json"
READS = "application/vnd.tethered.reads+json"
REPORT = f"get_ipython().display_pub.publish({{{READS!r}: get_ipython().watcher.reads()}})"


def load_ipython_extension(shell: Any) -> None:
    shell.watcher = Watcher()  # Before matplotlib loads and reads its settings.
    import matplotlib.pyplot as plt

    from tethered import explore

    from .figure_summary import remember_contour_data, summarise

    shell.watcher.files.add(os.path.join(plt.matplotlib.get_configdir(), "matplotlibrc"))
    remember_contour_data()
    shell.display_formatter.mimebundle_formatter.for_type(
        plt.Figure, lambda figure: {FIGURE: summarise(figure)}
    )
    show = explore.explore

    def summarising(draw: Callable[..., Any], /, **options: Any) -> None:
        start = {k: one.start for k, one in options.items() if isinstance(one, explore.Slider)}
        summaries = []

        def watched(**values: Any) -> None:
            draw(**values)
            if values == start:
                summaries.append(summarise(plt.gcf()))

        show(watched, **options)
        display({FIGURE: summaries[0]}, raw=True)

    explore.explore = summarising
