"""The live chain: its settings and their limits, for both hosts."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import traitlets
from matplotlib.figure import Figure

from .. import _checks, simulate, style
from .._chain import Chain
from .._simulation.schedule import STEP_RULE_FOR_THE_BROWSER
from . import _host, _kernel, _live_theories, _page, _panels, _table
from ._live_theories import CHARTS, THEORIES
from ._panels import Curve, Panel

_STARTS = ("packed", "stretched", "equilibrium")
_CONTROLS: dict[str, dict[str, Any]] = {
    "n": {"label": "walkers N", "least": 2, "most": 41, "step": 1},
    "tether": {"label": "tether Δ", "least": 0.5, "most": 2, "step": 0.01},
    "diffusivity": {"label": "diffusivity D", "least": 0.25, "most": 2, "step": 0.01},
    "start": {"label": "start", "options": _STARTS},
    "pull": {"label": "pull f / kʙT", "least": -10, "most": 10, "step": 0.25},
    "speed": {"label": "speed", "least": 0.01, "most": 10},
}
# Each size costs the build a second, and a long chain looks like its neighbours.
_SIZES_ON_A_PAGE = (*range(2, 12), 13, 15, 17, 21, 25, 31, 41)
_PANELS = ("paths", *CHARTS)
_MAY_START_HIDDEN = (*THEORIES, "exact", "equilibrium", "Hooke with 12", "Hooke with 6")
_SETTINGS = (*_CONTROLS, "running")
_ALT = "Beads on a wire, joined by strings that go slack and taut as the beads diffuse."


class LiveChain(_kernel.ScriptedWidget):
    """A chain that the browser simulates as you watch, with many replicas behind it.

    End a cell with it to show it. The first six arguments, and ``running``, are attributes that
    the controls set and Python may set too. A change of ``n``, ``tether``, ``diffusivity`` or
    ``start`` restarts the run.

    Args:
        n: The number of walkers, from 2 to ``most``.
        tether: Δ, from 0.5 to 2.
        diffusivity: D, from 0.25 to 2.
        start: ``"packed"``, ``"stretched"`` or ``"equilibrium"``.
        pull: The force on the ends, as in ``simulate``, from -10 to 10.
        speed: The time that passes in a second, from 0.01 to 10, if the processor can keep up.
        controls: Which of those six the reader may set. With ``"pull"``, the ends can be dragged.
        panels: Any of ``"paths"``, ``"length"``, ``"density"`` and ``"force"``. In the last, each
            force that is held until the chain settles adds a point.
        theories: Any of ``"no tether"``, ``"ansatz"`` and ``"closure"``, which for two walkers
            gives way to the exact solution. The closure's mean length follows any start and any
            pull. The other curves are drawn only for a packed start, until a force acts.
        hidden: The curves that start hidden, until the reader presses their names in a legend:
            any of the theories, ``"exact"``, ``"equilibrium"``, ``"Hooke with 12"`` and
            ``"Hooke with 6"``.
        running: Whether it starts by itself, or waits for the reader to press Play.
        most: The greatest ``n``, up to 41. A web page needs the theories for each in advance, so
            above 11 its slider offers only some sizes.
        replicas: From 100 to 20,000.
        alt: A description for readers who cannot see it.

    >>> chain = LiveChain(n=3, controls=["pull"], panels=["length"])
    >>> chain.pull = 4
    >>> chain.pull, chain.running
    (4.0, True)
    """

    _esm = _page.module("live.js")
    n, tether, diffusivity = (traitlets.Any().tag(sync=True) for _ in range(3))
    start, pull, speed, running = (traitlets.Any().tag(sync=True) for _ in range(4))
    _design, _tables = (traitlets.Dict().tag(sync=True) for _ in range(2))

    def __init__(
        self,
        n: _checks.Whole = 5,
        tether: float = 1.0,
        diffusivity: float = 1.0,
        start: str = "packed",
        pull: float = 0.0,
        speed: float = 0.2,
        *,
        controls: Iterable[str] = tuple(_CONTROLS),
        panels: Iterable[str] = ("paths", "length", "density"),
        theories: Iterable[str] = THEORIES,
        hidden: Iterable[str] = (),
        running: bool = True,
        most: _checks.Whole = 41,
        replicas: float = 2000,
        alt: str = _ALT,
    ) -> None:
        most = _checks.whole("most", most, 3, _CONTROLS["n"]["most"])
        self._limits = _CONTROLS | {"n": _CONTROLS["n"] | {"most": most}}
        self._controls = _some("controls", controls, tuple(_CONTROLS))
        self._panels = _some("panels", panels, _PANELS)
        self._theories = _some("theories", theories, THEORIES)
        hidden = _some("hidden", hidden, _MAY_START_HIDDEN)
        given = zip(_SETTINGS, (n, tether, diffusivity, start, pull, speed, running), strict=True)
        settings = {name: self._clean(name, value) for name, value in given}
        ends = {"n": most, "tether": _CONTROLS["tether"]["most"]}
        ends["diffusivity"] = _CONTROLS["diffusivity"]["least"]
        slowest = (end if name in self._controls else settings[name] for name, end in ends.items())
        self._charts = _live_theories.charts(Chain(*slowest), hidden)
        looks = {"simulation": "points", "equilibrium": "guide", "closure": "closure"}
        self._closure_follows = "closure" in self._theories and "length" in self._panels
        design = {
            "alt": str(alt),
            "controls": {name: self._limits[name] for name in self._controls},
            "panels": self._panels,
            "theories": self._theories,
            "charts": dict(zip(CHARTS, _panels.for_page(self._charts.values()), strict=True)),
            "replicas": _checks.whole("replicas", replicas, 100, 20_000),
            "stepRule": STEP_RULE_FOR_THE_BROWSER,
            "closureTables": _live_theories.closure_tables() if self._closure_follows else None,
            "shades": [_panels.in_both_themes(shade) for shade in style.shades(41)],
            "spring": _table.single(_live_theories.spring()),
            "looks": {
                name: _panels.look(Curve(name, [], [], kind)) for name, kind in looks.items()
            },
        }
        super().__init__(**settings, _design=design, _tables=self._tabulate([settings["n"]]))
        self.observe(_kernel.between_cells(self._follow_n), "n")

    def _clean(self, name: str, value: Any) -> Any:
        if name == "running":
            return _checks.flag(name, value)
        if name == "start":
            return _checks.choice(name, value, _STARTS)
        least, most = self._limits[name]["least"], self._limits[name]["most"]
        if name == "n":
            return _checks.whole(name, value, least, most)
        if not least <= _checks.real(name, value) <= most:
            raise ValueError(_checks.complaint(name, value, f"from {least} to {most}"))
        return float(value)

    @traitlets.validate(*_SETTINGS)
    def _validate_setting(self, proposal: Any) -> Any:
        return self._clean(proposal["trait"].name, proposal["value"])

    def _tabulate(self, sizes: Iterable[int]) -> dict[str, Any]:
        return {str(n): _live_theories.table(n, self._theories, self._panels) for n in sizes}

    def _follow_n(self) -> None:
        self._tables = self._tabulate([self.n])

    def __repr__(self) -> str:
        return f"LiveChain({', '.join(f'{name}={getattr(self, name)!r}' for name in _CONTROLS)})"

    def _repr_mimebundle_(self, **options: Any) -> Any:
        as_widget: Any = super()._repr_mimebundle_

        def widgets(still: bytes) -> _host.Output:
            _kernel.remind_to_run(self)
            return _host.Output(*as_widget(**options))

        explorer = _host.Explorer(
            name="live chain",
            draw_start=self._picture,
            script="live.js",
            page_state=self._page_state,
            widgets=widgets,
        )
        return tuple(_host.output(explorer))

    def _page_state(self) -> dict[str, Any]:
        """A page cannot ask Python later, so it gets the theories for every size on offer."""
        design, sizes = self._design, [self.n]
        if "n" in self._controls:
            most = self._limits["n"]["most"]
            sizes = sorted({self.n, most, *(n for n in _SIZES_ON_A_PAGE if n < most)})
            slider = self._limits["n"] | {"values": sizes}
            design = design | {"controls": design["controls"] | {"n": slider}}
        state = {"_design": design, "_tables": self._tabulate(sizes)}
        return self.get_state(_SETTINGS) | state | {"alt": design["alt"]}

    def _picture(self) -> Figure:
        """The package's simulation of one such chain for five seconds, and the theories."""
        chain, times = Chain(self.n, self.tether, self.diffusivity), np.linspace(0, 5, 300)
        run = simulate(chain, times * self.speed, 1, start=self.start, pull=self.pull, rng=2)
        paths, charts = run.positions[0], [name for name in CHARTS if name in self._panels]
        across, unit = (paths.min() - 1, paths.max() + 1), self.tether**2 / self.diffusivity
        panels = [Panel("", "", across, (-0.55 * self.tether, 0.2), height=80)]
        panels += [Panel("position x", "time t", across, (0, run.times[-1]), height=190)]
        curves = [
            Curve("", path, run.times, "exact", colour=shade, panel=1)
            for path, shade in zip(paths.T, style.shades(self.n), strict=True)
        ]
        for curve in *self._still_theories(charts, run.times[-1] / unit), *_live_theories.spring():
            if (name := list(CHARTS)[curve.panel]) in charts:
                x = np.multiply(curve.x, unit if name == "length" else 1)
                curves.append(replace(curve, x=x, panel=2 + charts.index(name)))
        figure = _panels.draw(panels + [self._charts[name] for name in charts], curves)
        style.beads(figure.axes[0], paths[-1], self.tether)
        for line in figure.axes[1].lines:
            line.set_linewidth(0.8)
        return figure

    def _still_theories(self, charts: Sequence[str], t: float) -> Sequence[Curve]:
        if self.start == "packed" and not self.pull:
            return _live_theories.frame(self.n, self._theories, charts)(t)
        if self._closure_follows:
            return [_live_theories.driven_length(self.n, self.start, self.pull * self.tether)]
        return []


def _some(name: str, chosen: Any, options: Sequence[str]) -> tuple[str, ...]:
    if not isinstance(chosen, Iterable):
        raise TypeError(_checks.complaint(name, chosen, f"a list of names from {options}"))
    listed = [chosen] if isinstance(chosen, str) else chosen
    names = {_checks.choice(name, one, options) for one in listed}
    return tuple(option for option in options if option in names)
