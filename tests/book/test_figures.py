"""Every figure, and each explorer at its start, against its stored summary."""

import io
from base64 import b64decode

import numpy as np
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from PIL import Image

from tests.book.support import write_notebook
from tools.execute.figure_summary import statistics
from tools.execute.phone_layout import WIDTH
from tools.execute.probe import PHONE
from tools.execute.results import results
from tools.notebooks import NOTEBOOKS, code_cells, read
from tools.outputs import stored_figures
from tools.outputs.stored_figures import differences, load, store, tables

every_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


@every_notebook
def test_the_figures_are_as_stored(path):
    (result,) = results([path])
    assert result.fault is None, result.fault
    changes = list(differences(result.notebook, tables(result.figures), load(path.stem)))
    if changes:
        advice = f"If you meant this, run: make outputs NOTEBOOKS=book/{path.name}"
        pytest.fail("\n".join([*changes, advice]), pytrace=False)
    for cell in result.notebook.cells:
        kinds = [" ".join(output.get("data", {})) for output in cell.get("outputs", [])]
        pictures = sum("image/" in kind or "text/html" in kind for kind in kinds)
        pictures -= "'<sliders>'" in str(cell.get("outputs"))  # Those start at the still figure.
        assert len(result.figures.get(cell.id, [])) == pictures, f"{cell.id} escapes the check"


def test_a_figure_is_drawn_once_as_it_is_and_once_for_phones():
    (result,) = results([NOTEBOOKS[0]])
    data = next(
        output.data
        for cell in code_cells(result.notebook)
        for output in cell.outputs
        if PHONE in output.get("data", {})
    )
    wide, narrow = (Image.open(io.BytesIO(b64decode(data[kind]))) for kind in ("image/png", PHONE))
    wide, narrow = (one.width / one.info["dpi"][0] for one in (wide, narrow))
    assert narrow == pytest.approx(WIDTH, rel=0.01) and wide > 1.5 * narrow


def test_no_summary_is_left_over():
    stored = {path.stem for path in stored_figures.FOLDER.glob("*.json")}
    assert stored and stored <= {path.stem for path in NOTEBOOKS}


def scaled(table, key, factor):
    """The row as it would be for values times ``factor``."""
    panel, coordinate = key.partition(",")[0], key.rpartition(": ")[2]
    count, *numbers = table[key]
    if dict(zip("xy", table[f"{panel}, words"], strict=False)).get(coordinate) == "log":
        return [count, *np.add(numbers, statistics(np.full(count, np.log10(factor)))[1:])]
    return [count, *np.multiply(numbers, factor)]


@every_notebook
@pytest.mark.parametrize("factor", [1.01, 0.99])
def test_scaling_any_one_curve_by_a_per_cent_would_fail(path, factor):
    notebook = read(path)
    for cell, table in load(path.stem).items():
        for key in (key for key in table if not key.endswith("words") and table[key][0]):
            old = {cell: {name: table[name] for name in table if name == key or "axis" in name}}
            new = {cell: old[cell] | {key: scaled(table, key, factor)}}
            if not list(differences(notebook, new, old)):
                # Only what is zero up to rounding may pass, as an exact theory's residual is.
                assert np.abs(table[key][1:3]).max() < 1e-6, (cell, key)


DRAW = """
import matplotlib.pyplot as plt, numpy as np
from tethered import Estimate, style
from tethered.explore import Slider, explore

def draw(wrong=None):
    def k(name):
        return 1.01 if name == wrong else 1
    x, (ax, log, field) = np.linspace(0, 1, 300), style.figure(3)
    style.curve(ax, x, k("exact") * x**2, "exact")
    style.curve(ax, x, np.where(x == x[200], k("ansatz"), 1) * x, "ansatz")
    style.points(ax, x[:3], Estimate(k("simulation: y") * x[7:10], k("error") * x[1:4] / 100))
    ax.fill_between(x, k("band") * x / 2, label="band")
    ax.scatter([0.5], [0.5 * k("dot")], label="dot")
    ax.inset_axes((0.1, 0.5, 0.3, 0.3)).plot(x, k("inset") * x, label="inset")
    log.semilogy(x, np.exp(-20 * x) * np.where(x > 0.9, k("tail"), 1), label="tail")
    log.set(ylim=(1e-9, 2), title=f"slope {k('words')}")
    field.contourf(x, x, k("QuadContourSet: z") * np.outer(x, x), [0, 0.5, 2])
    field.imshow(k("AxesImage: z") * np.eye(2))
"""
FAULTS = ["exact", "ansatz", "simulation: y", "error", "band", "dot", "inset", "tail", "words"]
FAULTS += ["QuadContourSet: z", "AxesImage: z"]


@pytest.mark.tooling
def test_a_wrong_figure_or_explorer_is_caught_and_named(tmp_path):
    explorer = "explore(draw, alt='', wrong=Slider('fault', ['none', 'dot'], start={!r}))".format
    cells = [f"draw({wrong!r}); plt.show()" for wrong in (None, *FAULTS)]
    write_notebook(tmp_path / "page.ipynb", DRAW, explorer("none"), explorer("dot"), *cells)
    (result,) = results([tmp_path / "page.ipynb"], tmp_path)
    drawn = list(tables(result.figures).items())
    store("page", {"right": drawn[2][1]}, tmp_path)
    right = load("page", tmp_path)["right"]
    found = [list(differences(result.notebook, {cell: t}, {cell: right})) for cell, t in drawn]
    assert found[0] == found[2] == []
    assert found[1] and all(line.startswith('"explorer: fault"') for line in found[1])
    for fault, lines in zip(FAULTS, found[3:], strict=True):
        assert any(fault in line for line in lines), fault


@pytest.mark.tooling
def test_a_cell_that_alters_an_earlier_explorer_fails_the_build(tmp_path):
    explorer = "y = np.ones(2); explore(lambda k: plt.plot(k * y), alt='', k=Slider('k', [1, 2]))"
    write_notebook(tmp_path / "rebinds.ipynb", DRAW, explorer, "y = 2 * y")
    write_notebook(tmp_path / "alters.ipynb", DRAW, explorer, "y *= 2")
    faults = {one.path.stem: one.fault for one in results(list(tmp_path.iterdir()), tmp_path)}
    assert (
        "a later cell changed" in faults["rebinds"] and "a later cell changed" in faults["alters"]
    )


def test_a_figure_is_named_by_its_caption():
    drawing, caption = new_code_cell("plt.show()"), new_markdown_cell("**Figure 12.** Relaxation.")
    old = {drawing.id: {"panel 1, words": ["linear", "log"]}}
    lines = list(differences(new_notebook(cells=[drawing, caption]), {}, old))
    assert lines and all(line.startswith('"Figure 12"') for line in lines)
