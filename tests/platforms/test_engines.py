"""The site in Firefox and in WebKit, which is Safari's engine. tests/site has Chromium."""

import re

import pytest
from selenium.webdriver import Keys
from selenium.webdriver.common.by import By

from tests.platforms.engines import ENGINES, until
from tests.platforms.site_reader import LAPTOP, PHONE, reading, with_watch
from tests.site.support import COVERS_THE_WINDOW, DRAWN, PAGES, WITHOUT_A_FULL_SCREEN

SCHEMES = "http", "file"
FROM_FILES = [f"book/{name}.html" for name in ("index", "figures", "4-two-walkers", "scorecard")]
STRETCHED = 4  # The landing page's chain has a mean length of 3 at rest, and of 6 at most.
# An explorer's picture, or else the heights of its curves.
SHOWN = f"""it.querySelector("img")?.src
    ?? ({DRAWN})(it).map(({{ curves }}) => curves.map(({{ y }}) => [...y].join()))"""
LOADED_FONTS = "[...document.fonts].filter(f => f.status === 'loaded').map(f => f.family)"
PLANTED = {
    "script": ("<script>throw new Error('planted')</script>", "thrown"),
    "promise": ("<script>Promise.reject(new Error('planted'))</script>", "rejected"),
    "console": ("<script>console.error('planted')</script>", "console"),
    "source": ("<script src='planted.js'></script>", "not loaded"),
    "style": ("<link rel='stylesheet' href='planted.css'>", "not loaded"),
    "font": ("<style>@font-face{font-family:a;src:url(a)} *{font-family:a}</style>", "not loaded"),
    "request": ("<img src='ELSEWHERE/planted.png'>", "outside"),
}


@pytest.fixture(scope="module", params=ENGINES)
def reader(request, watched_site, tmp_path_factory):
    with reading(request.param, watched_site, tmp_path_factory.mktemp("home")) as started:
        yield started


@pytest.mark.parametrize(
    "scheme, path", [("http", path) for path in PAGES] + [("file", path) for path in FROM_FILES]
)
def test_a_page_loads_whole_with_no_error_and_fits_a_phone(reader, scheme, path):
    reader.open(path, scheme, PHONE)
    assert not reader.all("article .math:not(:has(mjx-container)), mjx-merror")
    if reader.all("article p .math:not(details *)"):
        assert any("MJX" in family for family in reader.js(LOADED_FONTS))
    for image in reader.all("article img"):
        reader.js("it.loading = 'eager'", image)
        assert reader.js("it.decode().then(() => it.naturalWidth)", image)
    assert len(reader.all(".explorer")) == len(reader.all(".explorer-host:not(figure *)"))
    for box in reader.all("html, .bd-article-container"):
        assert reader.js("it.scrollWidth - it.clientWidth", box) <= 1
    assert reader.faults() == []


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("kind", PLANTED)
def test_a_fault_at_the_start_of_a_page_would_be_seen(reader, watched_site, scheme, kind):
    planted, reported = PLANTED[kind]
    elsewhere = reader.roots["http"].replace("127.0.0.1", "localhost")  # Our own server, renamed.
    page = f"<meta charset='utf-8'>{planted.replace('ELSEWHERE', elsewhere)}Text"
    (watched_site / f"planted-{kind}.html").write_text(with_watch(page), "utf-8")
    reader.open(f"planted-{kind}.html", scheme)
    assert any(fault.startswith(reported) for fault in reader.faults())


def clock_and_length(chain):
    status = chain.find_element(By.CSS_SELECTOR, ".explorer-status").get_property("textContent")
    return [float(number) for number in re.findall(r"\d+\.\d+", status)[:2]]


@pytest.mark.parametrize("scheme", SCHEMES)
def test_the_live_chain_runs_and_follows_a_drag(reader, scheme):
    reader.open("book/index.html", scheme)
    chain, wire = reader.find(".live"), reader.find(".live canvas[role=slider]")
    reader.scroll_to(wire)
    picture, (start, _) = reader.js("it.toDataURL()", wire), clock_and_length(chain)
    until(lambda: clock_and_length(chain)[0] > start + 0.1)
    assert reader.js("it.toDataURL()", wire) != picture

    reader.actions().move_to_element_with_offset(wire, 200, 0).click_and_hold().perform()
    pulls = []
    for _ in range(2):
        reader.actions().move_by_offset(70, 0).perform()
        reader.frames()
        pulls.append(float(wire.get_attribute("aria-valuenow")))
    assert 0 < pulls[0] < pulls[1]
    until(lambda: clock_and_length(chain)[1] > STRETCHED)
    reader.actions().release().perform()
    until(lambda: wire.get_attribute("aria-valuenow") == "0")
    until(lambda: clock_and_length(chain)[1] < STRETCHED)
    assert reader.faults() == []


@pytest.mark.parametrize(
    "scheme, name, kind",
    [
        ("http", "3-ansatz", ".curves"),
        ("file", "4-two-walkers", ".curves"),
        ("http", "a-separated-start", ".pictures"),
    ],
)
def test_a_slider_follows_the_mouse_and_the_keys(reader, scheme, name, kind):
    reader.open(f"book/{name}.html", scheme)
    explorer, slider = reader.find(kind), reader.find(f"{kind} input[type=range]")
    reader.scroll_to(slider)
    reach = slider.size["width"] // 2 - 4
    reader.actions().move_to_element_with_offset(slider, -reach, 0).click_and_hold().perform()
    until(lambda: slider.get_property("value") == "0")
    first = reader.js(SHOWN, explorer)
    reader.actions().move_by_offset(2 * reach, 0).perform()
    until(lambda: slider.get_property("value") == slider.get_attribute("max"))
    assert reader.js(SHOWN, explorer) != first
    reader.actions().release().perform()
    slider.send_keys(Keys.HOME)
    until(lambda: reader.js(SHOWN, explorer) == first)
    assert reader.faults() == []


@pytest.mark.parametrize("scheme", ["http", "file"])
def test_a_figure_moves_and_its_address_keeps_the_setting(reader, scheme):
    reader.open("book/5-three-walkers.html?fig-8.tether=25#fig-8", scheme)
    assert reader.find("#fig-8 output").text == "25"
    reader.find("#fig-8 input").send_keys(Keys.END)
    until(lambda: "fig-8.tether=100" in reader.js("location.search"))
    shown = reader.js(SHOWN, reader.find("#fig-8 .explorer"))
    reader.driver.refresh()
    reader.settle()
    assert reader.js(SHOWN, reader.find("#fig-8 .explorer")) == shown
    assert reader.faults() == []


def is_in_view(reader, element):
    header = reader.js("it.getBoundingClientRect().bottom", reader.find(".bd-header-article"))
    return header - 1 <= reader.top(element) < reader.js("innerHeight") - 20


@pytest.mark.parametrize("scheme, size", [("http", LAPTOP), ("http", PHONE), ("file", LAPTOP)])
def test_a_link_into_a_fold_opens_it(reader, scheme, size):
    reader.open("book/equations.html", scheme, size)
    reader.follow(reader.find("article a[href$='#eq-4']"))
    assert reader.find("details:has(#eq-4)").get_property("open")
    until(lambda: is_in_view(reader, reader.find("#eq-4")))
    assert reader.faults() == []


def open_folds(reader):
    return reader.js("[...document.querySelectorAll('details')].map(fold => fold.open)")


def push_out_of_the_cache(reader, scheme):
    """A browser keeps only the last few pages alive. Returns how many we have gone through."""
    pages = 7
    for number in range(pages):
        reader.driver.get(f"{reader.roots[scheme]}/genindex.html?{number}")
    return pages


@pytest.mark.parametrize("scheme, cached", [("http", True), ("http", False), ("file", False)])
@pytest.mark.parametrize(
    "name, fold, size", [("scorecard", "details", LAPTOP), ("3-ansatz", "details.aside", PHONE)]
)
def test_back_returns_to_a_link_within_a_fold(reader, scheme, cached, name, fold, size):
    reader.open(f"book/{name}.html", scheme, size)
    elsewhere = "a.internal:not([href^='#'])"
    for summary in reader.all(f"article {fold}:has({elsewhere}) > summary"):
        reader.click(summary)
    link = reader.all(f"article {fold} {elsewhere}")[-1]
    reader.scroll_to(link)
    address, folds, top = reader.driver.current_url, open_folds(reader), reader.top(link)
    reader.js("window.isTheSameLoad = true")
    reader.follow(link)

    steps = 1 if cached else 1 + push_out_of_the_cache(reader, scheme)
    reader.js("history.go(-it)", steps)
    until(lambda: reader.driver.current_url == address)
    reader.settle()
    assert reader.js("'isTheSameLoad' in window") == cached
    assert any(folds) and open_folds(reader) == folds
    link = reader.all(f"article {fold} {elsewhere}")[-1]
    assert reader.top(link) == pytest.approx(top, abs=5)
    assert reader.faults() == []


def test_back_within_a_page_returns_to_the_link_though_a_fold_above_has_opened(reader):
    reader.open("book/errata.html")
    link = reader.find("#misprints li a")
    reader.scroll_to(link)
    top = reader.top(link)
    reader.follow(link)
    reader.click(reader.find(".erratum summary"))
    reader.driver.back()
    reader.settle()
    assert reader.top(link) == pytest.approx(top, abs=5)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_the_search_leads_to_a_figure(reader, scheme):
    reader.open("search.html?q=Fig.+10", scheme)
    reader.follow(reader.find("ul.search a"))
    until(lambda: is_in_view(reader, reader.find("#fig-10")))
    assert reader.faults() == []


def test_a_figures_data_downloads(reader, watched_site):
    reader.open("book/4-two-walkers.html")
    address, saved = reader.driver.current_url, reader.home / "figure-4.csv"
    data = (watched_site / "figures" / saved.name).read_bytes()
    reader.click(reader.find("#fig-4 a[href$='.csv']"))
    until(lambda: saved.exists() and saved.read_bytes() == data)
    assert reader.driver.current_url == address


def test_a_figures_data_can_be_had_from_a_local_page(reader, watched_site):
    """Neither browser saves a local file unasked. WebKit shows it, and Firefox holds a copy."""
    reader.open("book/4-two-walkers.html", "file")
    data = (watched_site / "figures/figure-5.csv").read_bytes()
    link = reader.find("#fig-5 a[href$='.csv']")
    if reader.engine == "webkit":
        reader.follow(link)
        shown = reader.js("document.body.textContent")  # It misreads the labels' Greek letters.
        assert re.findall(r"[-.0-9]+", shown) == re.findall(r"[-.0-9]+", data.decode())
    else:
        reader.click(link)
        until(lambda: any(copy.read_bytes() == data for copy in reader.home.glob("*.csv*")))


@pytest.mark.parametrize("browser_is", ["iPhone", "older iPhone"])
def test_with_no_full_screen_an_explorer_fills_a_phones_window(reader, browser_is):
    reader.open("book/7-equilibrium.html", size=PHONE)
    reader.driver.execute_script(WITHOUT_A_FULL_SCREEN[browser_is])
    assert reader.all(".explorer")
    for explorer in reader.all(".explorer"):
        button = explorer.find_element(By.CSS_SELECTOR, ".explorer-screen")
        reader.scroll_to(button)
        top, size = reader.top(explorer), explorer.size
        for leave in reader.actions().click(button), reader.actions().send_keys(Keys.ESCAPE):
            reader.actions().click(button).perform()
            reader.find(".explorer.full")
            reader.frames()
            assert reader.js(f"({COVERS_THE_WINDOW})(it)", explorer)
            assert reader.js("it.scrollWidth - it.clientWidth", explorer) == 0
            leave.perform()
            until(lambda: not reader.all(".explorer.full"))
            reader.frames()
            assert reader.top(explorer) == pytest.approx(top, abs=1) and explorer.size == size
            assert reader.driver.switch_to.active_element == button
    assert reader.faults() == []
