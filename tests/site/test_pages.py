import io
import re
from urllib.parse import unquote, urlsplit

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.site.support import PAGES, drawn, every_plot, frames, parsed, typeset
from tools.execute import phone_layout

PHONE = {"width": 360, "height": 700}


def move_every_slider(page):
    for explorer in page.locator(".explorer.pictures").all():
        picture = explorer.locator("img")
        for slider in explorer.locator("input").all():
            slider.press("Home")
            pictures = {picture.get_attribute("src")}
            for _ in range(int(slider.get_attribute("max"))):
                slider.press("ArrowRight")
                pictures.add(picture.get_attribute("src"))
            assert len(pictures) == int(slider.get_attribute("max")) + 1
            picture.evaluate("image => image.decode()")
    for explorer in every_plot(page):
        for row in explorer.locator(".explorer-row").all():
            before, inputs = drawn(explorer), row.locator("input")
            control = inputs.first if inputs.count() == 1 else row.locator(":checked")
            control.press("ArrowRight" if control.input_value() == "0" else "ArrowLeft")
            assert drawn(explorer) != before
    controls = ".explorer :is(input, button, canvas[role], [tabindex])"
    hidden_on_purpose = ".tag_first-chain :not(.essential, canvas)"
    for control in page.locator(f"{controls}:not({hidden_on_purpose})").all():
        expect(control).to_have_accessible_name(re.compile(r"\w"))
    assert page.locator(".explorer-host").count() == page.locator(".explorer").count()


def resize(page, size):
    page.set_viewport_size(size)
    page.evaluate("Promise.all(document.getAnimations().map(one => one.finish()))")


SIDEWAYS = """selector => [...document.querySelectorAll(selector)]
    .filter(box => box.scrollWidth > box.clientWidth + 1).map(box => box.textContent)"""


def check_that_equations_code_tables_and_figures_fit(page):
    page.evaluate("document.querySelectorAll('article details').forEach(d => d.open = true)")
    assert page.evaluate(SIDEWAYS, "article :is(div.math, pre)") == []
    resize(page, {"width": 390, "height": 800})
    assert page.evaluate(SIDEWAYS, "article :is(.cell_input, .highlight-python) pre") == []
    assert page.evaluate(SIDEWAYS, "article :is(table, :has(> table))") == []
    scrolling = page.evaluate(SIDEWAYS, "article div.math")
    assert len(scrolling) <= page.locator("article div.math").count() / 5
    for image in page.locator("article picture img").all():
        wide = image.get_attribute("src").rpartition("/")[2]
        shown = "([image, wide]) => !image.currentSrc.endsWith(wide) && image.complete"
        page.wait_for_function(shown, arg=[image.element_handle(), wide])
        assert image.bounding_box()["width"] / phone_layout.WIDTH > 90  # Pixels to the inch.


def check_that_nothing_overflows_a_phone_and_the_menu_opens(page):
    resize(page, PHONE)
    frames(page, 3)  # In which the charts take their new width.
    for panel in page.locator(".explorer-panel .uplot").all():
        assert 260 < panel.bounding_box()["width"] < 330
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert (
        page.evaluate(
            "(a => a.scrollWidth - a.clientWidth)(document.querySelector('.bd-article-container'))"
        )
        <= 1
    )
    page.locator(".primary-toggle:visible").first.click()
    page.wait_for_function("""() => [...document.querySelectorAll(".bd-sidenav a")].some(link => {
        const box = link.getBoundingClientRect();
        return box.width > 0 && box.left >= 0 && box.right <= 360;
    })""")


@pytest.mark.parametrize(
    "scheme, path", [("http", path) for path in PAGES] + [("file", path) for path in PAGES[:2]]
)
def test_a_page_works_with_no_outside_request_and_on_a_phone(visit, served, site, path, scheme):
    page = visit(served if scheme == "http" else site.as_uri(), path)
    typeset(page)
    assert page.locator("article .math:not(:has(mjx-container)), mjx-merror").count() == 0
    assert page.locator("mjx-mtext[style*='red']").count() == 0  # An unknown macro.
    prose = page.evaluate("""() => {
        const copy = document.querySelector("article").cloneNode(true);
        for (const node of copy.querySelectorAll("pre, code, script, style, .math, .sig"))
            node.remove();
        return copy.textContent;
    }""")
    assert not re.search(r"\$|\\[a-z]+|\*\*|\]\(", prose)
    for image in page.locator("article img").all():
        assert image.evaluate("image => image.decode().then(() => image.naturalWidth)") > 0
        assert len(image.get_attribute("alt").split()) > 3
    assert page.locator("article details[open]").count() == 0
    assert "Run this notebook" not in prose
    check_that_equations_code_tables_and_figures_fit(page)
    move_every_slider(page)
    check_that_nothing_overflows_a_phone_and_the_menu_opens(page)  # Typesetting twice is slow.
    assert page.outside == [] and page.faults == []


def test_an_outside_request_would_be_counted(visit, served):
    page = visit(served, "book/notation.html")
    other = served.replace("127.0.0.1", "localhost")  # Our own server, under another name.
    page.evaluate(f"fetch('{other}/index.html').catch(() => null)")
    assert page.outside == [f"{other}/index.html"]


def test_no_link_is_broken_and_no_page_is_heavy(site):
    pages = {site / path: parsed(site, path) for path in PAGES}
    ids = {file: {one["id"] for one in page.select("[id]")} for file, page in pages.items()}
    for file, page in pages.items():
        for link in (urlsplit(anchor["href"]) for anchor in page.select("a[href]")):
            if not link.scheme:
                target = (file.parent / unquote(link.path)).resolve() if link.path else file
                assert target.exists(), (file.name, link.path)
                assert not link.fragment or link.fragment in ids[target], (file.name, link)
        images = [
            image["src"] for image in page.select("img") if not image["src"].startswith("data:")
        ]
        assert file.stat().st_size + sum((file.parent / src).stat().st_size for src in images) < 3e6
        assert all(host.img for host in page.select(".explorer-host:not(figure *)")), file.name


def test_with_scripts_off_every_explorer_is_a_picture(visit, site):
    for name in "7-equilibrium", "a-separated-start":
        page = visit(site.as_uri(), f"book/{name}.html", java_script_enabled=False)
        heights = [
            image.bounding_box()["height"] for image in page.locator(".explorer-host img").all()
        ]
        assert len(heights) == page.locator(".explorer-host").count() and min(heights) > 200


def test_a_figure_takes_the_background_of_the_dark_theme(visit, served):
    page = visit(served, "book/3-ansatz.html", typeset=False, color_scheme="dark")
    image = page.locator("article picture img").first
    pixels = np.array(Image.open(io.BytesIO(image.screenshot())).convert("L"))
    background = page.evaluate("getComputedStyle(document.body).backgroundColor")
    assert abs(np.median(pixels) - np.mean([*map(int, re.findall(r"\d+", background))])) < 10
    assert np.median(pixels) < 40 and pixels.max() > 200  # Its labels are light.
