"""Things to play with, each written once for both a notebook and a web page.

``LiveChain`` simulates in the browser. ``curves`` puts sliders on line plots, ``tabs`` on
several of them, and ``explore`` on any other picture. ``paper_figure`` draws a figure of the paper,
both still and with sliders. The environment variable ``TETHERED_EXPLORE`` chooses the host:
``static`` for the page, which the book's build sets, and ``check`` for widgets that first draw
every corner of their ranges.
"""

from ._curves import curves
from ._figure import paper_figure
from ._live import LiveChain
from ._panels import Curve, Panel
from ._pictures import explore
from ._sliders import Range, Slider
from ._tabs import Tab, tabs

__all__ = ["Curve", "LiveChain", "Panel", "Range", "Slider", "Tab"]
__all__ += ["curves", "explore", "paper_figure", "tabs"]
