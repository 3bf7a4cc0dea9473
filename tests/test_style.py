import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose

from tethered import Estimate, Histogram, style


@pytest.fixture(autouse=True)
def closed():
    yield
    plt.close("all")


def bars(ax):
    return [(top - bottom) / 2 for (_, bottom), (_, top) in ax.collections[0].get_segments()]


def test_points_scale_their_errors_with_their_values():
    ax = style.figure()
    style.points(ax, [0, 1], Estimate(np.array([3, 5]), np.array([1, 2])), minus=1, over=-2)
    assert_allclose(ax.lines[0].get_ydata(), [-1, -2])
    assert_allclose(bars(ax), [0.5, 1])


def test_a_density_is_compared_with_its_mean_in_each_bin():
    # Across [0, 1] and [1, 3], x² has the means 1/3 and 13/3, and not its central 1/4 and 4.
    seen = Histogram(np.array([0, 1, 3]), np.array([1 / 3, 13 / 3 + 1]), np.array([0.1, 0.2]))
    top, bottom = axes = style.figure(residuals=True)
    x, p = style.density(axes, seen, np.square, "exact", unit=2, line={"label": "a"}, label="b")
    assert_allclose(top.lines[0].get_xydata().T, [x / 2, 2 * x**2])
    assert_allclose(top.lines[1].get_xydata().T, [[0.25, 1], 2 * seen.value])
    midpoint_rule = np.array([0.1, 0.2]) ** 2 / 12
    residuals = 100 * ([0, 1] + midpoint_rule) / p.max()
    assert_allclose(bottom.lines[1].get_xydata().T, [[0.25, 1], residuals])
    assert_allclose(bars(bottom), 100 * seen.error / p.max())
    assert top.get_legend_handles_labels()[1] == ["a", "b"]
    style.density(axes, seen, np.square, "exact", error_of="theory")
    assert_allclose(bottom.lines[2].get_ydata(), -residuals)
    with pytest.raises(ValueError, match="^error_of must"):
        style.density(axes, seen, np.square, "exact", error_of="ansatz")
    with pytest.raises(ValueError, match="^axes must"):
        style.density(top, seen, np.square, "exact")


def test_strings_join_the_beads_and_sag_unless_taut():
    ax = style.figure()
    style.beads(ax, [0, 0.5, 2.5], tether=2, height=1)
    slack, taut = (line.get_xydata() for line in ax.lines)
    assert_allclose(slack[[0, -1]], [[0, 1], [0.5, 1]])
    assert slack[:, 1].min() < 0.5 and (taut[:, 1] == 1).all()


def test_no_two_theories_share_a_colour():
    assert len({colour for colour, _, _ in style._LINES.values()}) == len(style._LINES)
