"""Chapters printed by Firefox on A4 from a wide window with the dark theme.

WebKit's driver cannot print.
"""

import base64
import re

import numpy as np
import pypdfium2
import pytest
from selenium.webdriver.common.print_page_options import PrintOptions

from tests.platforms.site_reader import reading
from tests.site.test_print import check_handout, pictures_on, text_of


@pytest.fixture(scope="module")
def firefox(watched_site, tmp_path_factory):
    with reading("firefox", watched_site, tmp_path_factory.mktemp("home")) as reader:
        yield reader


def printed(reader, name, style="", theme="dark"):
    reader.open("book/bibliography.html")
    reader.js("localStorage.mode = localStorage.theme = it", theme)
    reader.open(f"book/{name}.html", size=(1920, 1080))
    reader.js("document.head.insertAdjacentHTML('beforeend', it)", f"<style>{style}</style>")
    options = PrintOptions()
    options.page_width, options.page_height, options.background = 21, 29.7, True
    return list(pypdfium2.PdfDocument(base64.b64decode(reader.driver.print_page(options))))


@pytest.mark.parametrize("name", ["index", "3-ansatz", "4-two-walkers", "a-separated-start"])
def test_a_chapter_prints_as_a_light_handout_with_whole_pictures(firefox, name):
    sheets = printed(firefox, name)
    check_handout(sheets)
    assert any(map(pictures_on, sheets))
    assert firefox.js("document.documentElement.dataset.theme") == "dark"
    assert firefox.faults() == []


def printed_chart(firefox, theme):
    sheets = printed(firefox, "3-ansatz", theme=theme)
    slider, legend = firefox.find(".explorer-row > span"), firefox.find(".explorer-legend button")
    (sheet,) = [one for one in sheets if slider.text in text_of(one)]
    assert legend.text in text_of(sheet)
    # Firefox prints a canvas as a bitmap, and this one is the lowest on its sheet.
    left, bottom, right, top = min(pictures_on(sheet), key=lambda box: box[1])
    width, height = sheet.get_size()
    chart = sheet.render(scale=3, grayscale=True, crop=(left, bottom, width - right, height - top))
    return chart.to_numpy().copy()


def test_a_chart_is_printed_beside_its_slider_and_in_dark_ink_from_either_theme(firefox):
    chart = printed_chart(firefox, "dark")
    assert chart.min() < 80
    assert np.array_equal(chart, printed_chart(firefox, "light"))


def test_each_caption_shares_a_sheet_with_its_figure(firefox):
    captions = []
    for sheet in printed(firefox, "6-many-walkers"):
        found = re.findall(r"Figure (\d+)\.", text_of(sheet))
        assert len(pictures_on(sheet)) >= len(found)
        captions += found
    assert captions == ["10", "11", "12", "13", "14"]


def test_no_heading_is_left_at_the_foot_of_a_sheet(firefox):
    """Firefox prints headings as outlines and not as text, so we find them by a colour."""
    sheets = printed(firefox, "4-two-walkers", "article :is(h2, h3) { color: #f0f !important }")
    pixels = [np.array(sheet.render().to_pil().convert("RGB"), dtype=int) for sheet in sheets]
    with_headings = 0
    for red, green, blue in (one.transpose(2, 0, 1) for one in pixels):
        is_heading = (np.minimum(red, blue) - green > 200).any(axis=1)
        last_lines = np.flatnonzero((green < 128).any(axis=1))[-10:]
        assert not is_heading[last_lines].any()
        with_headings += is_heading.any()
    assert with_headings >= 4
