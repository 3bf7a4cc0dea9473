import base64

import matplotlib.pyplot as plt
import pytest

from tethered.explore import Range, Slider, explore


def line(k, sign=1):
    plt.figure(figsize=(2, 1)).gca().plot([0, 1], [0, sign / k])


def test_a_page_has_one_frame_per_offered_combination(state_of, shown):
    k = Slider("</script>", [1, 2, 3, 4], preview=[1, 2, 4], play=True)
    explore(line, alt='a "line"', k=k, sign=Slider("sign", [1, -1]))
    page = shown[0]["text/html"]
    assert len(set(state_of(shown[0])["frames"])) == 3 * 2
    assert page.count("</script>") == page.count("<img ") == 1
    assert 'alt="a &quot;line&quot;"' in page and not plt.get_fignums()
    with pytest.raises(ValueError, match="at most 72"):
        explore(line, alt="", k=Slider("k", range(1, 100)))


def test_only_the_check_mode_meets_an_error_at_the_end_of_a_range(monkeypatch, shown):
    monkeypatch.setenv("TETHERED_EXPLORE", "live")
    explore(line, alt="", k=Slider("k", [2, 1, 0]))
    assert shown[0]["text/plain"] == "<explorer: k>"
    assert base64.b64decode(shown[0]["image/png"]).startswith(b"\x89PNG")
    monkeypatch.setenv("TETHERED_EXPLORE", "check")
    with pytest.raises(ZeroDivisionError):
        explore(line, alt="", k=Slider("k", [2, 1, 0]))
    assert not plt.get_fignums()


def test_live_widgets_redraw_play_and_show_errors(widgets_of, shown):
    explore(line, alt="", k=Slider("k", [2, 1, 0], play=True))
    row, _, picture = widgets_of(shown[0])
    (slider, play), first = row.children, picture.value
    play.value = 1
    assert slider.value == 1 and picture.value != first
    with pytest.raises(ZeroDivisionError):
        slider.value = 0
    assert "ZeroDivisionError" in picture.value


def test_a_redraw_leaves_other_figures_alone(widgets_of, shown):
    explore(line, alt="", k=Slider("k", [2, 1]))
    mine = plt.figure()
    widgets_of(shown[0])[0].children[0].value = 1
    assert plt.get_fignums() == [mine.number] and plt.gcf() is mine and not mine.axes
    plt.close(mine)


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: explore(line, alt="", k=[1, 2]), "^sliders must"),
        (lambda: explore(line, alt="", k=Range("k", 1, 2)), "^sliders must"),
        (lambda: explore(lambda k: None, alt="", k=Slider("k", [1, 2])), "new pyplot figure"),
    ],
)
def test_refusals(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()


def test_a_page_opens_at_the_start_and_shows_three_digits(state_of, shown):
    explore(line, alt="", k=Slider("k", [1 / 3, 0.125, 2], start=2))
    (slider,) = state_of(shown[0])["sliders"]
    assert slider["start"] == 2 and slider["texts"] == ["0.333", "0.125", "2"]
