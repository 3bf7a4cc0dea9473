"""A figure's CSV file holds what was drawn, or is not offered."""

import csv
import io

import matplotlib.pyplot as plt
import numpy as np
import pytest

from tests.book.paper_figures import read_series
from tethered import Estimate, style
from tethered.explore._labels import plain
from tools.execute.figure_data import NoData, csv_of

X = np.array([1, 2, 3]) / 7


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def test_each_point_is_filed_under_its_panel_and_curve_with_its_error_and_axes():
    (a, b), (below_a, below_b) = style.figure(2, residuals=True)
    style.curve(a, X, X**2, "exact")
    style.curve(a, [], [], "ansatz")
    style.curve(a.inset_axes((0.5, 0.5, 0.4, 0.4)), X, X**3, "ansatz", label="_ansatz, $N=7$")
    style.points(b, X, Estimate(2 * X, X / 100))
    style.points(b, X, Estimate(3 * X, X / 100), label="$N=7$")
    b.fill_between(X, 5 * X, X**2, label="bounds")
    style.curve(below_b, X, [1e-30, np.nan, -1], "exact")
    b.axvspan(0, 1)
    a.set_ylabel(r"$-\langle u_1\rangle$")
    below_a.set(xlabel="$t$", ylabel="minus\nexact")
    below_b.set_xlabel("=A1, in m")

    text, none = csv_of(a.figure), np.full(3, np.nan)
    expected = {
        ("a", "exact"): [X, X**2, none],
        ("a inset", "ansatz, N = 7"): [X, X**3, none],
        ("b", "simulation"): [X, 2 * X, X / 100],
        ("b", "simulation, N = 7"): [X, 3 * X, X / 100],
        ("b", "bounds, lower"): [X, X**2, none],
        ("b", "bounds, upper"): [X, 5 * X, none],
        ("b residuals", "exact"): [X[::2], [1e-30, -1], none[:2]],
    }
    found = read_series(text)
    assert found.keys() == expected.keys()
    for name, numbers in expected.items():
        np.testing.assert_allclose(found[name], numbers, rtol=1e-9)
    rows = csv.DictReader(io.StringIO(text))
    assert {row["panel"]: (row["x_label"], row["y_label"]) for row in rows} == {
        "a": ("t", "−⟨u_1⟩"),
        "a inset": ("t", "−⟨u_1⟩"),
        "b": ("(=A1, in m)", "−⟨u_1⟩"),
        "b residuals": ("(=A1, in m)", "minus exact"),
    }


@pytest.mark.parametrize(
    "more",
    [
        lambda ax: ax.plot(X, X),
        lambda ax: ax.plot(X, X, label="exact"),
        lambda ax: ax.fill_between(X, X),
        lambda ax: ax.fill_betweenx(X, X, label="sideways"),
        lambda ax: ax.fill_between(X, X, where=[True, False, True], label="in pieces"),
        lambda ax: ax.scatter(X, X, label="dots"),
        lambda ax: ax.bar(X, X, label="bars"),
        lambda ax: ax.imshow(np.eye(2)),
        lambda ax: ax.errorbar(X, X, xerr=X, label="sideways"),
        lambda ax: ax.set_xlabel(""),
    ],
)
def test_a_file_that_would_leave_something_out_is_refused(more):
    ax = style.figure()
    style.curve(ax, X, X, "exact")
    ax.set(xlabel="x", ylabel="y")
    assert csv_of(ax.figure)
    more(ax)
    with pytest.raises(NoData):
        csv_of(ax.figure)


@pytest.mark.parametrize(
    "tex, text",
    [
        (r"$1-\langle L\rangle/\langle L\rangle_\mathrm{eq}$", "1-⟨L⟩/⟨L⟩_eq"),
        (r"$x/\sqrt{4Dt}$ at $\delta=2$", "x/√(4Dt) at δ = 2"),
        (r"$\mathrm{Var}\,x_2$", "Var x_2"),
        (r"$\ln\mathcal W$ over $\frac{N-1}{2}$", "ln W over (N-1)/2"),
        (r"$p/p_\infty$ to $\delta^{12}$", "p/p_∞ to δ^(12)"),
    ],
)
def test_a_label_loses_its_tex_and_keeps_its_meaning(tex, text):
    assert plain(tex) == text
