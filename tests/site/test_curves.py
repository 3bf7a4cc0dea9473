"""The book's explorers of curves, as a reader's browser draws them."""

import re

import numpy as np
import pytest

from tests.references import SIGMAS, pulled_moments
from tests.site.support import HIDDEN, curve, drawn, every_plot, frames, worst_miss
from tethered import Chain, Pull, exact
from tethered.explore import Curve, Panel, Slider, curves
from tools.execute.results import results
from tools.notebooks import NOTEBOOKS

WITH_CURVES = [p for p in NOTEBOOKS if re.search(r'"curves\(', p.read_text("utf-8"))]
# No frame passes between the move and the reading, so the plot follows within one.
MOVE = """(root, places) => root.querySelectorAll(".explorer-row").forEach((row, i) => {
    const inputs = row.querySelectorAll("input");
    if (inputs.length > 1) return inputs[places[i]].click();
    inputs[0].value = places[i];
    inputs[0].dispatchEvent(new Event("input"));
})"""


@pytest.mark.parametrize("path", WITH_CURVES, ids=lambda path: path.stem)
def test_the_table_gives_the_function_to_half_a_per_cent_on_axes_that_hold_still(visit, site, path):
    (result,) = results([path])
    page = visit(site.as_uri(), f"book/{path.stem}.html", typeset=False)
    for explorer, samples in zip(every_plot(page), result.samples, strict=True):
        for hidden in explorer.locator(HIDDEN).element_handles():
            hidden.click()
        for sample in samples:
            explorer.evaluate(MOVE, sample["places"])
            for index, panel in enumerate(drawn(explorer)):
                design, true = panel["panel"], [xy for i, *xy in sample["curves"] if i == index]
                assert panel["axes"] == [design["xlim"], design["ylim"]]
                for seen, xy in zip(panel["curves"], true, strict=True):
                    assert worst_miss(design, (seen["x"], seen["y"]), xy) < 0.005, seen["name"]


@pytest.mark.tooling
def test_the_ramps_loop_and_its_plotted_area_are_the_work_of_its_steps(visit, site):
    explorer = visit(site.as_uri(), "book/driving.html", typeset=False).locator(".curves")
    explorer.get_by_role("slider").press("End")  # The slowest, where the steps matter most.
    loop, areas = curve(explorer, "closure"), curve(explorer, "closure", 1)
    simulated, duration = curve(explorer, "this ramp, simulated", 1), areas["x"][-1]

    forces = np.r_[0:8:0.5, 8:-0.5:-0.5]
    pull = Pull((np.arange(32) + 0.5) * duration / 32, forces[1:])
    lengths = [mean for mean, _ in pulled_moments(5, pull, pull.times, 7, "equilibrium")]
    work = -np.diff(forces) @ lengths  # Degree 7 gives it to 1%.
    assert np.trapezoid(loop["x"], loop["y"]) == pytest.approx(work, rel=0.015)
    assert areas["y"][-1] == pytest.approx(work, rel=0.015)
    assert abs(simulated["y"][0] - work) < SIGMAS * simulated["error"][0]

    gap_under_the_greatest_force = 1 / (1 - np.exp(-8)) - 1 / 8
    limit = 0.5 * 4 * (gap_under_the_greatest_force - 1 / 2)
    assert curve(explorer, "slow limit", 1)["y"] == pytest.approx([limit] * 2)


@pytest.fixture
def leak(visit, site):
    page = visit(site.as_uri(), "book/3-ansatz.html", typeset=False)
    page.locator(".curves").get_by_role("button", name="exact").click()  # It starts hidden.
    yield page, page.locator(".curves")
    assert page.faults == []


@pytest.mark.tooling
def test_every_position_is_right_and_is_painted_at_once(leak):
    _, explorer = leak
    readings = explorer.evaluate(f"""root => Array.from({{length: 241}}, (_, place) => {{
        ({MOVE})(root, [place]);
        const {{ plot }} = root.querySelector(".explorer-panel").chart;
        const pixels = place % 40 ? null : plot.ctx.canvas.toDataURL();
        return [root.querySelector("output").value, plot.data[5], pixels];
    }})""")
    for delta, (gap, seen), _ in readings:
        true = exact.gap_pdf(Chain(2), gap, Chain(2).time(float(delta)))
        assert np.abs(seen - true).max() < 0.005 * 2.6
    assert len({pixels for *_, pixels in readings}) == 1 + 7


@pytest.mark.tooling
def test_the_pointer_and_the_keys_read_off_values(leak):
    page, explorer = leak
    for act in (
        explorer.locator(".u-over").hover,
        lambda: explorer.get_by_role("group").press("ArrowLeft"),
    ):
        act()
        lines = explorer.locator(".explorer-values").inner_text().splitlines()
        gap, values = float(lines[0][3:]), dict(line.split(": ") for line in lines[1:])
        delta = float(explorer.get_by_role("slider").get_attribute("aria-valuetext"))
        true = exact.gap_pdf(Chain(2, np.inf), gap, Chain(2).time(delta))
        assert float(values["no tether"]) == pytest.approx(true, rel=0.03)
    page.keyboard.press("Escape")
    assert explorer.locator(".explorer-values").is_hidden()


@pytest.mark.tooling
def test_play_starts_at_the_start_pauses_and_ends(leak):
    page, explorer = leak
    slider, button = explorer.get_by_role("slider"), explorer.locator(".explorer-row button")
    assert slider.input_value() != "0"
    assert button.evaluate("b => (b.click(), b.parentElement.querySelector('input').value)") == "0"
    page.wait_for_function("document.querySelector('.curves input').value > 5")
    button.press("Enter")
    paused = int(slider.input_value())
    frames(page)
    assert int(slider.input_value()) == paused < 240
    button.click()
    assert int(slider.input_value()) >= paused
    page.wait_for_function("document.querySelector('.curves input').value == 240")
    assert button.get_attribute("aria-label").startswith("Play")


@pytest.mark.tooling
def test_a_change_of_theme_repaints(leak):
    page, explorer = leak
    stroke = "root => root.querySelector('.explorer-panel').chart.plot.series[5].stroke()"
    light, dark = curve(explorer, "exact")["colours"]
    assert explorer.evaluate(stroke) == light == "#0072b2"
    page.evaluate("document.documentElement.dataset.theme = 'dark'")
    frames(page)
    assert explorer.evaluate(stroke) == dark


@pytest.mark.parametrize(
    "ends, scale, some",
    [
        ((0, 2000), "linear", {"1000", "2000"}),
        ((0, 0.002), "linear", {"0", "0.001", "0.002"}),
        ((0, 2e-6), "linear", {"0", "1e−6", "2e−6"}),
        ((200, 2000), "log", {"500", "1000", "2000"}),
        ((1e-8, 100), "log", {"10⁻⁴", "10⁻²", "10⁰"}),
    ],
)
def test_the_ticks_of_an_axis_are_all_written_alike(visit_alone, ends, scale, some):
    def line(k):
        yield Curve("exact", ends, [0, k])

    panel = Panel("x", "y", xlim=ends, ylim=(0, 2), xscale=scale)
    page = visit_alone(lambda: curves(line, panel, alt="A line", k=Slider("k", [1, 2])))
    frames(page)
    ticks = page.locator(".explorer-panel").evaluate("({chart}) => chart.plot.axes[0]._values")
    assert some <= set(ticks)
