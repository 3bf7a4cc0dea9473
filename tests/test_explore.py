import matplotlib.pyplot as plt
import pytest

from tethered import explore as module
from tethered.explore import Slider, explore


@pytest.fixture
def shown(monkeypatch):
    bundles = []
    monkeypatch.setattr(module, "display", lambda bundle, raw: bundles.append(bundle))
    return bundles


def line(k, sign=1):
    plt.figure(figsize=(2, 1)).gca().plot([0, 1], [0, sign / k])


def test_a_page_has_one_frame_per_offered_combination(monkeypatch, shown):
    monkeypatch.setenv("TETHERED_EXPLORE", "static")
    k = Slider("</script>", [1, 2, 3, 4], preview=[1, 2, 4], play=True)
    explore(line, alt='a "line"', k=k, sign=Slider("sign", [1, -1]))
    page = shown[0]["text/html"]
    assert page.count("data:image/webp") == 1 + 3 * 2
    assert page.count("</script>") == page.count("<button") == 1
    assert 'alt="a &quot;line&quot;"' in page and not plt.get_fignums()
    with pytest.raises(ValueError, match="at most 72"):
        explore(line, alt="", k=Slider("k", range(1, 100)))


def test_only_the_check_mode_meets_an_error_at_the_end_of_a_range(monkeypatch, shown):
    monkeypatch.setenv("TETHERED_EXPLORE", "live")
    explore(line, alt="", k=Slider("k", [2, 1, 0]))
    assert shown[0]["text/plain"] == "<explorer: k>"
    monkeypatch.setenv("TETHERED_EXPLORE", "check")
    with pytest.raises(ZeroDivisionError):
        explore(line, alt="", k=Slider("k", [2, 1, 0]))
    assert not plt.get_fignums()


def test_live_widgets_redraw_play_and_show_errors():
    def frame(k):
        return module._render(line, {"k": k})

    row, picture = module._widgets(frame, [Slider("k", [2, 1, 0], play=True)], "").children
    (slider, play), first = row.children, picture.value
    play.value = 1
    assert slider.value == 1 and picture.value != first
    with pytest.raises(ZeroDivisionError):
        slider.value = 0
    assert "ZeroDivisionError" in picture.value


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: Slider("k", [1]), "^values must"),
        (lambda: Slider("k", [1, 1]), "^values must"),
        (lambda: Slider("k", 5), "^values must"),
        (lambda: Slider("k", [1, 2], start=3), "^start must"),
        (lambda: Slider("k", [1, 2], preview=[3]), "^preview must"),
        (lambda: explore(line, alt="", k=[1, 2]), "^sliders must"),
        (lambda: explore(lambda k: None, alt="", k=Slider("k", [1, 2])), "new pyplot figure"),
    ],
)
def test_refusals(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()


def test_a_page_opens_at_the_start_and_shows_three_digits(monkeypatch, shown):
    monkeypatch.setenv("TETHERED_EXPLORE", "static")
    explore(line, alt="", k=Slider("k", [1 / 3, 0.125, 2], start=2))
    assert 'max="2" value="2"' in shown[0]["text/html"]
    assert '[["0.333", "0.125", "2"]]' in shown[0]["text/html"]
