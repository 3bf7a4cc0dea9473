import matplotlib.pyplot as plt
import pytest

from tethered import style
from tools.execute.phone_layout import WIDTH, check_fit, narrow


@pytest.fixture(autouse=True)
def styled():
    with plt.rc_context():
        style.use()
        yield
    plt.close("all")


def laid_out(figure):
    narrow(figure)
    figure.draw_without_rendering()
    check_fit(figure)


def test_columns_are_stacked_with_their_residuals_labels_and_legend():
    axes = style.figure(3, residuals=True, sharey="row")
    for name, ax in zip(("exact", "ansatz", "closure"), axes[0], strict=True):
        style.curve(ax, [0, 1], [0, 1], name)
        ax.legend()
    axes[0, 0].set_ylabel("density")
    axes[1, 0].set_ylabel("error")
    laid_out(figure := ax.figure)
    downwards = sorted(figure.axes, key=lambda ax: -ax.get_position().y0)
    assert downwards == list(axes.T.flat) and figure.get_figwidth() == WIDTH
    assert [ax.get_ylabel() for ax in downwards] == 3 * ["density", "error"]
    assert all(ax.get_position().width > 0.7 and ax.get_yticklabels() for ax in downwards)
    (legend,) = figure.legends
    assert [text.get_text() for text in legend.get_texts()] == ["exact", "ansatz", "closure"]


def test_small_multiples_go_two_abreast():
    axes = style.figure(3, nrows=2)
    laid_out(axes[0, 0].figure)
    assert [ax.get_position().x0 < 0.5 for ax in axes.flat] == 3 * [True, False]


def test_a_label_that_would_be_cut_off_is_refused():
    ax = style.figure()
    ax.set_xlabel("a label that fits a page but is a good deal too long for a phone")
    with pytest.raises(ValueError, match="does not fit"):
        laid_out(ax.figure)
