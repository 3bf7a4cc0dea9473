"""A chapter and each kind of explorer in a real JupyterLab, with a live kernel."""

import codecs
import os
import re
import shutil
import sys

import pytest
from playwright.sync_api import expect

from tests.book.paper_figures import read_series
from tests.book.support import write_notebook
from tests.site.axe import grave_findings
from tests.site.jupyterlab import KERNEL, command, open_notebook, python, serving, wait_until_idle
from tests.site.support import COVERS_THE_WINDOW, WITHOUT_A_FULL_SCREEN, curve, frames
from tethered import Chain, exact, lattice
from tools.notebooks import BOOK
from tools.students.folder import write_copies

pytestmark = [pytest.mark.tooling, pytest.mark.xdist_group("lab")]


@pytest.fixture(scope="module")
def lab(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    # With this setting, a widget's messages reach the kernel even while a cell runs.
    settings = folder / "CONFIG/lab/user-settings/@jupyterlab/apputils-extension"
    settings.mkdir(parents=True)
    (settings / "kernels-settings.jupyterlab-settings").write_text(
        '{"commsOverSubshells": "perCommTarget"}', "utf-8"
    )
    environment = os.environ | {"TETHERED_EXPLORE": "live"}
    with serving([sys.executable, "-m", "jupyterlab"], folder, folder, environment) as started:
        yield started


@pytest.fixture
def run_all(lab, visit):
    """Open a notebook of the server's folder, and run it."""
    pages = []

    def at(name):
        pages.append(open_notebook(visit, lab, f"{name}.ipynb"))
        command(pages[-1], "notebook:run-all-cells")
        return pages[-1]

    expect.set_options(timeout=30_000)
    yield at
    expect.set_options(timeout=5000)
    assert not any(page.outside for page in pages)


CHART = "document.querySelector('.explorer-panel').chart"


def test_a_chapter_redraws_plays_and_unfolds_its_answers(lab, run_all):
    shutil.copy(BOOK / "3-ansatz.ipynb", lab.folder)
    page = run_all("3-ansatz")
    chart, readout = page.locator(".curves"), page.locator(".widget-readout")
    chart.locator("canvas").wait_for()

    def shows(delta):
        expect(readout).to_have_text(str(delta))
        first = float(exact.gap_pdf(Chain(2), 0, Chain(2).time(delta)))
        page.wait_for_function(
            f"y => Math.abs({CHART}.curves[3].y[0] - y) < 1e-5",
            arg=first,
        )

    chart.get_by_role("button", name="exact", exact=True).click()  # It starts hidden.
    page.locator(".noUi-handle").press("End")
    shows(0.2)
    for _ in range(2):  # The second time, it has to rewind.
        page.locator(".widget-play button").first.click()
        page.wait_for_function("document.querySelector('.widget-readout').textContent > 1")
        shows(0.2)
        page.locator(".widget-play .fa-play").wait_for()
    page.locator(".jp-MarkdownOutput mjx-container").first.wait_for()
    assert page.locator(".jp-MarkdownOutput details[open]").count() == 0
    assert (
        page.locator(".jp-MarkdownOutput details:not([class], [open])").count() == 3
    )  # Solutions.
    choice = page.locator(".jp-MarkdownOutput details.choice", has_text="Yes.").first
    expect(choice.locator("p")).to_be_hidden()
    choice.locator("summary").click()
    expect(choice.locator("p")).to_be_visible()
    choice.locator("summary").dblclick()
    source = page.locator(".jp-MarkdownCell .cm-content:visible")
    expect(source).to_contain_text("Yes.")
    expect(source).not_to_contain_text("No.")
    expect(page.locator(".jp-InputPlaceholder").first).to_contain_text("Imports")


PICTURE = """
import pathlib, time, matplotlib.pyplot as plt
from tethered.explore import Slider, explore
def draw(k):
    plt.figure().gca().plot([0, k])
    while pathlib.Path("wait").exists():  # Were it to run now, its figure would be the current one.
        time.sleep(0.5)
explore(draw, alt="A line", k=Slider("k", [1, 2, 3]))
"""
SLOW_CELL = """
if pathlib.Path("wait").exists():
    figure = plt.figure()
    print("drawing", flush=True)
    while pathlib.Path("wait").exists():
        time.sleep(0.01)
    plt.plot([5, 5])
    print("untouched" if plt.gcf() is figure and len(figure.axes[0].lines) == 1 else "spoilt")
"""


def test_a_picture_redraws_without_spoiling_a_cell_that_is_running(lab, run_all):
    write_notebook(lab.folder / "picture.ipynb", PICTURE, SLOW_CELL)
    page = run_all("picture")
    picture, handle = page.locator(".jupyter-widgets img"), page.locator(".noUi-handle")
    first = picture.get_attribute("src")
    handle.press("ArrowRight")
    expect(picture).not_to_have_attribute("src", first)
    second = picture.get_attribute("src")
    (lab.folder / "wait").touch()
    page.evaluate("jupyterapp.shell.currentWidget.content.activeCellIndex = 1")
    command(page, "notebook:run-cell", wait=False)
    output = page.locator(".jp-OutputArea").nth(1)
    expect(output).to_contain_text("drawing")
    handle.press("ArrowRight")
    # This takes time enough for a redraw to do its harm.
    expect(page.locator(".explorer-notice")).not_to_be_empty()
    (lab.folder / "wait").unlink()
    expect(output).to_contain_text("untouched")
    expect(page.locator(".explorer-notice")).to_be_empty()
    expect(output.locator("img")).to_have_count(1)
    expect(picture).not_to_have_attribute("src", second)
    assert picture.evaluate("image => image.decode().then(() => image.naturalWidth)") > 0


COUNTED = """
from tethered.explore import Curve, Panel, Slider, curves
import builtins
builtins.calls = 0  # An explorer keeps its own copy of the notebook's variables.
def line(k):
    builtins.calls += 1
    yield Curve("exact", [0, 1], [0, k])
curves(line, Panel("x", "y", (0, 1), (0, 3)), alt="A line", k=Slider("k", [1, 2, 3], play=True))
"""


def test_a_looping_player_stops_when_its_output_is_cleared(lab, run_all):
    write_notebook(lab.folder / "loop.ipynb", COUNTED)
    page = run_all("loop")
    play, _, loop = (page.locator(".widget-play button").nth(k) for k in range(3))
    loop.click()
    play.click()
    assert any(python(page, "assert calls > 5") or page.wait_for_timeout(200) for _ in range(100))
    command(page, "notebook:clear-all-cell-outputs")

    def is_still():
        assert python(page, "before = calls")
        page.wait_for_timeout(1500)  # Four steps of the player.
        return python(page, "assert calls == before")

    assert any(is_still() for _ in range(5))


def test_the_live_chain_and_python_follow_each_other(lab, run_all):
    cell = "from tethered.explore import LiveChain\nchain = LiveChain(3)\nchain"
    write_notebook(lab.folder / "live.ipynb", cell)
    page = run_all("live")
    chain = page.locator(".live")
    legend, status = chain.locator(".explorer-legend").first, chain.locator(".explorer-status")
    expect(legend).to_contain_text("closure")
    chain.get_by_role("slider", name="walkers").press("ArrowLeft")
    expect(legend).to_contain_text("exact")  # The kernel has sent the theories for a pair.
    chain.get_by_role("button", name="Step").click()
    expect(status).to_contain_text("t = 0.02")
    chain.get_by_role("button", name="Restart").click()
    expect(status).to_contain_text("t = 0.00")
    for name in "tether", "diffusivity", "speed":
        chain.get_by_role("slider", name=name).press("End")
    chain.get_by_label("stretched").check()
    expect(status).to_contain_text("⟨L⟩ = 2.000")
    wire = chain.locator("canvas[role=slider]")
    wire.press("ArrowLeft")
    box = wire.bounding_box()
    page.mouse.move(box["x"] + 60, box["y"] + 30)
    page.mouse.down()
    page.mouse.move(box["x"] + 18, box["y"] + 30)
    expect(wire).to_have_attribute("aria-valuenow", "2")
    page.mouse.up()
    chain.get_by_role("slider", name="pull f").press("ArrowLeft")
    chain.get_by_role("button", name="Pause").click()
    wanted = (
        "LiveChain(n=2, tether=2.0, diffusivity=2.0, start='stretched', pull=-1.25, speed=10.0)"
    )
    check = f"assert repr(chain) == {wanted!r} and not chain.running"
    assert any(python(page, check) or page.wait_for_timeout(200) for _ in range(100))

    assert python(page, "chain.n, chain.start, chain.pull, chain.running = 4, 'packed', 3.1, True")
    expect(chain.locator("output").first).to_have_text("4")
    expect(wire).to_have_attribute("aria-valuenow", "3.1")
    expect(chain.get_by_role("slider", name="pull f")).to_have_attribute("aria-valuetext", "3.1")
    expect(status).not_to_contain_text("t = 0.")
    assert curve(chain, "simulation")["x"]

    kept = status.element_handle()
    command(page, "notebook:clear-all-cell-outputs")
    expect(chain).to_have_count(0)
    frames(page, 3)
    last = kept.text_content()
    frames(page)
    assert kept.text_content() == last


EACH_KIND = COUNTED, PICTURE, "from tethered.explore import LiveChain\nLiveChain(3)"


@pytest.mark.parametrize("browser_is", ["usual", "iPhone", "older iPhone"])
def test_each_kind_of_explorer_takes_its_sliders_to_the_full_screen(lab, run_all, browser_is):
    name = f"screen-{browser_is.replace(' ', '-')}"
    write_notebook(lab.folder / f"{name}.ipynb", *EACH_KIND)
    page = run_all(name)
    page.evaluate(WITHOUT_A_FULL_SCREEN.get(browser_is, "null"))
    buttons = page.locator(".explorer-screen")
    whole = page.locator(":fullscreen" if browser_is == "usual" else ".explorer-fills-window")
    expect(buttons).to_have_count(3)
    page.set_viewport_size({"width": 1280, "height": 720})
    for index in range(3):
        page.evaluate(f"jupyterapp.shell.currentWidget.content.scrollToItem({index}, 'start')")
        page.locator(".jp-CodeCell", has_text=("builtins", "pathlib", "LiveChain")[index]).locator(
            ".explorer-screen"
        ).click()
        expect(whole.locator(".explorer-screen")).to_contain_text("Leave")
        frames(page, 4)
        assert whole.evaluate("box => [box.scrollWidth, box.scrollHeight]") == [1280, 720]
        assert whole.evaluate(COVERS_THE_WINDOW)
        expect(whole.get_by_role("slider").first).to_be_in_viewport()
        assert whole.locator(":is(.uplot, img)").first.bounding_box()["height"] > 250
        page.keyboard.press("Escape")
        expect(whole).to_have_count(0)


def test_a_screen_reader_gets_the_names_and_values_of_a_notebooks_sliders(lab, run_all):
    write_notebook(lab.folder / "names.ipynb", *EACH_KIND)
    page = run_all("names")
    sliders = page.get_by_role("slider", name="k", exact=True)
    expect(sliders).to_have_count(2)
    for slider in sliders.all():
        expect(slider).to_have_attribute("aria-valuetext", "1")
        slider.press("End")
        expect(slider).to_have_attribute("aria-valuetext", "3")
    page.locator(".live").wait_for()
    assert grave_findings(page, within=".jp-OutputArea") == []


def move_each_explorer(page):
    for output in page.locator(".jp-OutputArea").all():
        output.locator(".noUi-handle, input[type=range]").first.press("ArrowRight")


@pytest.mark.parametrize("loss", ["restart", "shutdown"])
def test_an_explorer_that_has_lost_its_kernel_says_so_when_it_is_moved(lab, run_all, loss):
    write_notebook(lab.folder / f"{loss}.ipynb", *EACH_KIND)
    page = run_all(loss)
    expect(page.locator(".explorer")).to_have_count(3)
    notices = page.locator(".explorer-notice:visible")
    move_each_explorer(page)
    wait_until_idle(page)
    page.wait_for_timeout(2000)  # Longer than a notice waits.
    expect(notices).to_have_count(0)
    page.evaluate(f"{KERNEL}.{loss}()")
    move_each_explorer(page)
    expect(notices).to_contain_text(["run this cell"] * 3)


def test_a_reopened_notebook_says_to_run_each_explorers_cell(lab, run_all, visit):
    write_notebook(lab.folder / "reopened.ipynb", *EACH_KIND)
    page = run_all("reopened")
    expect(page.locator(".explorer")).to_have_count(3)
    expect(page.get_by_text("run this cell").filter(visible=True)).to_have_count(0)
    command(page, "docmanager:save")
    page.evaluate(f"{KERNEL}.shutdown()")
    page.close()

    page = open_notebook(visit, lab, "reopened.ipynb")
    reminders = page.get_by_text("run this cell").filter(visible=True)
    expect(reminders).to_have_count(3)
    command(page, "notebook:run-all-cells")
    expect(page.locator(".explorer")).to_have_count(3)
    expect(reminders).to_have_count(0)


def test_links_in_a_student_copy_lead_to_their_headings(lab, visit):
    write_copies(lab.folder / "students")
    page = visit(lab.address, f"lab/workspaces/links/tree/students/0-start.ipynb?token={lab.token}")
    page.set_default_timeout(60_000)
    for start, words, heading in (
        ("0-start", "I. The model", "I. The model"),
        ("1-model", "Harris and to Aslangul", "Further reading"),
    ):
        expect(page.locator(".lm-TabBar-tab.jp-mod-current")).to_contain_text(start, timeout=60_000)
        output = page.locator(".jp-MarkdownOutput:visible")
        output.get_by_role("link", name=words, exact=True).click()
        target = page.locator(":is(h1, h2):visible", has_text=heading)
        expect(target).to_be_in_viewport(timeout=30_000)
    assert page.outside == []


def test_a_changed_figure_comes_still_and_live_and_saves_its_curves(lab, run_all):
    text = (BOOK / "c-lattice.ipynb").read_text("utf-8")
    (lab.folder / "c-lattice.ipynb").write_text(text.replace("[25, 50, 100]", "[12, 50]"), "utf-8")
    page = run_all("c-lattice")
    page.locator(".jp-WindowedPanel-outer").evaluate("box => box.scrollTo(0, 1800)")
    output = page.locator(".jp-OutputArea", has_text="first lattice's sites")
    readout, chart = output.locator(".widget-readout"), output.locator(".curves")
    expect(output.locator("img")).to_be_visible()

    def saved_at(sites):
        """Whether the file has the curve for this lattice, once the chart has it."""
        expect(readout).to_have_text(str(sites))
        expect(chart).to_contain_text(f"Changed: sites = [{sites}, 50]")
        pair, spacing = Chain(2, 50), 50 / sites
        last = lattice.mean(pair, pair.time(12.3), 1, spacing) * 12.3 / 50
        with page.expect_download() as saving:
            chart.get_by_role("button", name="Save as CSV").click()
        saved = saving.value.path().read_bytes()
        assert saved.startswith(codecs.BOM_UTF8)
        assert re.fullmatch(rf"figure-15_sites={sites}.*csv", saving.value.suggested_filename)
        _, y, _ = read_series(saved.decode("utf-8-sig"))["a", f"lattice, a = {spacing:.3g}"]
        return y[-1] == pytest.approx(last, rel=1e-8)

    assert saved_at(12)
    output.locator(".noUi-handle").press("End")
    assert saved_at(40)
    output.get_by_role("button", name="Your values").click()
    assert saved_at(12) and "?fig" not in page.url


def test_a_student_who_does_as_the_cell_says_writes_in_it(lab, visit):
    write_copies(lab.folder / "answers", with_edits=True)
    page = open_notebook(visit, lab, "answers/b-odd-moments.ipynb", height=12_000)
    cells = "jupyterapp.shell.currentWidget.model.toJSON().cells"
    before = page.evaluate(cells)
    page.locator(".jp-MarkdownOutput:visible", has_text="click here and press Enter").first.click()
    page.keyboard.press("Enter")
    page.locator(".jp-MarkdownCell .cm-focused").wait_for()
    page.keyboard.type("my x and y")  # Outside a cell, these keys would cut and convert cells.
    (changed,) = (new for old, new in zip(before, page.evaluate(cells), strict=True) if new != old)
    assert changed["cell_type"] == "markdown" and "my x and y" in changed["source"]


PLAYER = """
from tethered.explore import Curve, Panel, Slider, Tab, tabs
def line(k):
    yield Curve("exact", [0, 1], [0, k])
panel, k = Panel("x", "y", xlim=(0, 1), ylim=(0, 60)), Slider("k", range(60), start=1, play=True)
tabs(Tab("Line", line, panel, alt="A line", reset="Reset", k=k))
"""


def test_after_a_reset_the_player_starts_afresh(lab, run_all):
    write_notebook(lab.folder / "player.ipynb", PLAYER)
    page = run_all("player")
    readout, play = page.locator(".widget-readout"), page.locator(".widget-play button").first
    shown = "+document.querySelector('.widget-readout').textContent"
    play.click()
    page.wait_for_function(f"{shown} >= 25")
    play.click()
    wait_until_idle(page)
    page.get_by_role("button", name="Reset", exact=True).click()
    expect(readout).to_have_text("1")
    play.click()
    assert page.wait_for_function(f"{shown} > 1 && {shown}").json_value() < 25
