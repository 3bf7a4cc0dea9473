import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose

from tethered import Estimate, Histogram, style


@pytest.fixture(autouse=True)
def closed():
    with plt.rc_context():
        yield
    plt.close("all")


def bars(ax):
    return [(top - bottom) / 2 for (_, bottom), (_, top) in ax.collections[0].get_segments()]


def test_points_scale_their_errors_with_their_values():
    ax = style.figure()
    style.points(ax, [0, 1], Estimate(np.array([3, 5]), np.array([1, 2])), minus=1, over=-2)
    assert_allclose(ax.lines[0].get_ydata(), [-1, -2])
    assert_allclose(bars(ax), [0.5, 1])


SEEN = Estimate(np.arange(6.0), np.arange(1, 7) / 10)
X = np.arange(6.0) + 10


@pytest.mark.parametrize(
    "some",
    [
        SEEN[(X > 11) & (X < 15)],
        SEEN[range(2, 5)],
        SEEN[[2, 3, 4]],
        (SEEN.value[2:5], SEEN.error[2:5]),
        [[2, 3, 4], [0.3, 0.4, 0.5]],
        np.array(SEEN)[:, 2:5],
    ],
)
def test_points_draw_some_of_the_times(some):
    ax = style.figure()
    style.points(ax, X[2:5], some)
    assert_allclose(ax.lines[0].get_ydata(), [2, 3, 4])
    assert_allclose(bars(ax), [0.3, 0.4, 0.5])


def test_an_estimate_is_still_a_pair():
    assert SEEN[0] is SEEN.value and SEEN[np.int64(-1)] is SEEN.error
    assert SEEN[::-1][0] is SEEN.error


@pytest.mark.parametrize(
    "x, slip",
    [
        (X[2:5], SEEN[2:5]),
        (X[1:], SEEN[1:]),
        (X[:2], SEEN[:2]),
        (X[0], SEEN[0]),
        (X[:2], SEEN.value[:2]),  # Two values are not a value and its error.
        (X[:2], [0.0, 1.0]),
        (X[2:5], SEEN),
    ],
)
def test_points_refuse_a_slip_and_say_how_to_choose_times(x, slip):
    with pytest.raises((TypeError, ValueError), match="^estimate must.*mask"):
        style.points(style.figure(), x, slip)


def test_points_name_whatever_has_the_wrong_length():
    for name in "minus", "over":
        with pytest.raises(ValueError, match=f"^{name} must"):
            style.points(style.figure(), X[2:5], SEEN[[2, 3, 4]], **{name: X})
    with pytest.raises(ValueError, match="error must"):
        style.points(style.figure(), X[2:5], (SEEN.value[2:5], SEEN.error))


def test_a_name_of_your_own_is_a_label_but_not_a_style():
    ax = style.figure()
    style.curve(ax, X, X, "my fit")
    style.curve(ax, X, X, "other")
    assert ax.lines[0].get_label() == "my fit"
    assert ax.lines[0].get_color() == ax.lines[1].get_color()
    with pytest.raises(ValueError, match="^theory must"):
        style.curve(ax, X, X, "anzatz", label="N = 3")


def sizes():
    """In points: of all that the module draws with its text, and of what matplotlib adds."""
    top, bottom = axes = style.figure(residuals=True)
    style.density(axes, Histogram(np.arange(3), np.ones(2), np.ones(2)), np.exp, "exact")
    style.points(top, X, SEEN)
    style.beads(top, [0, 0.5], tether=1)
    theory, in_bins, points, string = top.lines
    *error_bars, beads = top.collections
    texts = [top.set_title("a"), top.set_xlabel("x"), top.legend().get_texts()[0]]
    texts += [bottom.get_xticklabels()[0], bottom.get_yticklabels()[0]]
    ours = [text.get_fontsize() for text in texts]
    ours += [line.get_linewidth() for line in (theory, string, bottom.lines[0])]
    ours += [in_bins.get_markersize(), points.get_markersize(), points.get_markeredgewidth()]
    ours += [*(bar.get_linewidth()[0] for bar in error_bars), np.sqrt(beads.get_sizes()[0])]
    tick, (plain,) = bottom.xaxis.get_major_ticks()[0].tick1line, top.plot(X, X)
    others = [tick.get_markersize(), tick.get_markeredgewidth(), plain.get_linewidth()]
    others += [top.spines["left"].get_linewidth(), beads.get_linewidth()[0]]
    return np.array(ours), np.array(others)


def test_everything_grows_with_the_scale_and_shrinks_back():
    style.use()
    usual = np.concatenate(sizes())
    for scale in 1.7, 1.7, 1:
        style.use(scale=scale)
        assert_allclose(np.concatenate(sizes()), scale * usual)
    with pytest.raises(ValueError, match="^scale must"):
        style.use(scale=0)


def test_a_later_font_size_carries_the_rest_along():
    style.use()
    usual, _ = sizes()
    with plt.rc_context({"font.size": 16}):
        assert_allclose(sizes()[0], 1.6 * usual)
    assert_allclose(sizes()[0], usual)
    plt.rcParams["font.size"] = 20
    assert plt.subplots()[1].get_xticklabels()[0].get_fontsize() == 2 * usual[3]


@pytest.mark.parametrize("size, points", [(7, 7), ("medium", 20)])
def test_a_size_that_the_user_chose_is_kept(size, points):
    style.use()
    plt.rcParams.update({"font.size": 20, "xtick.labelsize": size})
    assert style.figure().get_xticklabels()[0].get_fontsize() == points


def test_a_density_is_compared_with_its_mean_in_each_bin():
    # Across [0, 1] and [1, 3], x² has the means 1/3 and 13/3, and not its central 1/4 and 4.
    seen = Histogram(np.array([0, 1, 3]), np.array([1 / 3, 13 / 3 + 1]), np.array([0.1, 0.2]))
    top, bottom = axes = style.figure(residuals=True)
    x, p = style.density(axes, seen, np.square, "exact", unit=2, line={"label": "a"}, label="b")
    assert_allclose(top.lines[0].get_xydata().T, [x / 2, 2 * x**2])
    assert_allclose(top.lines[1].get_xydata().T, [[0.25, 1], 2 * seen.value])
    residuals = 100 * np.array([0, 1]) / p.max()
    assert_allclose(bottom.lines[1].get_xydata().T, [[0.25, 1], residuals], atol=1e-12)
    assert_allclose(bars(bottom), 100 * seen.error / p.max())
    assert top.get_legend_handles_labels()[1] == ["a", "b"]
    style.density(axes, seen, np.square, "exact", error_of="theory")
    assert_allclose(bottom.lines[2].get_ydata(), -residuals, atol=1e-12)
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
