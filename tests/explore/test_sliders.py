import numpy as np
import pytest

from tethered.explore import Range, Slider, _sliders


@pytest.mark.parametrize(
    "first, last, start, log",
    [(5, 0.2, 2, True), (-8, 8, 0.123456, False), (100, 101, 100, False), (1e-9, 3e-9, 3e-9, True)],
)
def test_a_range_runs_evenly_through_its_start(first, last, start, log):
    values = Range("k", first, last, start=start, log=log).values
    assert (values[0], values[-1], len(values)) == (first, last, 241) and start in values
    scale = np.log if log else np.array
    steps = np.diff(scale(values)) / ((scale(last) - scale(first)) / 240)
    assert steps.min() > 0 and steps.max() < 2.5


def test_a_range_through_zero_can_be_set_to_zero():
    assert 0 in Range("k", -0.7, 0.1).values


@pytest.mark.parametrize(
    "slider, texts",
    [
        (Slider("k", [1.0, 1.001, 1.002]), "1 1.001 1.002"),
        (Slider("k", np.linspace(1000, 1001, 4)), "1000 1000.3 1000.7 1001"),
        (Slider("k", np.linspace(1000, 1003, 3)), "1000 1001.5 1003"),
        (Slider("k", np.linspace(-1, 0, 4, dtype=np.float32)), "−1 −0.667 −0.333 0"),
        (Slider("k", [1e-7, 12345.678, 1e12 / 3, np.inf]), "1e−07 12346 3.33e+11 inf"),
        (Slider("k", [1, 1.0001, "none"]), "1 1.0001 none"),
        (Slider("k", [1.0, 1.001, 2.0], preview=[1.001, 2.0], start=2.0), "1.001 2"),
        (Range("k", 0, 4 / 3, positions=5), "0 0.333 0.667 1 1.33"),
    ],
)
def test_each_position_reads_differently_and_briefly(slider, texts):
    assert _sliders.for_page("k", slider)["texts"] == texts.split()


@pytest.mark.parametrize(
    "call, name",
    [
        (lambda: Slider("k", [1]), "values"),
        (lambda: Slider("k", range(10**20)), "values"),
        (lambda: Slider("k", [1, 2], preview=range(10**20)), "preview"),
        (lambda: Slider("k", [1, 1]), "values"),
        (lambda: Slider("k", 5), "values"),
        (lambda: Slider("k", [1, 2], start=3), "start"),
        (lambda: Slider("k", [1, 2], preview=[3]), "preview"),
        (lambda: Range("k", 0, 1, log=True), "first"),
        (lambda: Range("k", 1, 1), "last"),
        (lambda: Range("k", 0, np.nan), "last"),
        (lambda: Range("k", 0, 1, start=2), "start"),
        (lambda: Range("k", 0, 1, positions=2), "positions"),
    ],
)
def test_refusals(call, name):
    with pytest.raises((TypeError, ValueError), match=f"^{name} must"):
        call()
