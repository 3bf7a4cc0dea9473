"""Show an explorer in the form that its host needs: a static web page, or a notebook's kernel."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from IPython.core.getipython import get_ipython
from IPython.display import display
from matplotlib.figure import Figure

from . import _kernel, _page, _sliders
from ._sliders import Control
from ._table import Frame

# The one hook for outside tools. If the IPython shell has an attribute of this name, it is called
# with each Explorer and any figure of its start. The book's build checks the figures in this way.
OBSERVER = "on_tethered_explorer"


class Output(NamedTuple):
    """What IPython displays."""

    bundle: dict[str, Any]
    metadata: dict[str, Any]


@dataclass(frozen=True)
class Explorer:
    """The parts that differ between the kinds of explorer. A host calls only those it needs."""

    name: str  # The one line of text that the book's stored notebooks keep.
    draw_start: Callable[[], Figure]
    script: str  # The entry in web/ that draws it on a page.
    page_state: Callable[[], dict[str, Any]]  # What that script is given.
    widgets: Callable[[bytes], Output]  # For a kernel, given the picture of the start.
    sliders: Sequence[Control] = ()
    curves_at: Frame | None = None  # For an explorer of curves, those at the sliders' values.

    @property
    def page_values(self) -> list[Sequence[Any]]:
        """The values that each slider offers on a page."""
        return [_sliders.offered(slider) for slider in self.sliders]


def observe(explorer: Explorer, start: Figure | None) -> None:
    if observer := getattr(get_ipython(), OBSERVER, None):
        observer(explorer, start)


def show(explorer: Explorer) -> None:
    bundle, metadata = output(explorer)
    display(bundle, metadata=metadata, raw=True)


def output(explorer: Explorer) -> Output:
    """Both forms include a still picture of the start, for wherever no script runs."""
    on_page = _page.mode() == "static"
    figure = explorer.draw_start()
    still = _page.picture(figure, "webp" if on_page else "png")  # Notebook viewers need a PNG.
    observe(explorer, figure)

    text = {"text/plain": f"<explorer: {explorer.name}>"}
    if on_page:
        state = explorer.page_state()
        picture = _page.image_tag(still, state["alt"])
        return Output(_page.static(explorer.script, state, picture) | text, {})
    bundle, metadata = explorer.widgets(still)
    return Output(_kernel.with_still(bundle, still) | text, metadata)
