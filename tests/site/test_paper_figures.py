"""Each of the paper's figures on its page: one unit, with its numbers, image and sliders."""

import codecs
import csv
import io
import re
import unicodedata
import zipfile
from xml.etree import ElementTree

import numpy as np
import pytest
from playwright.sync_api import expect

import tethered
from tests.book.paper_figures import read_series
from tests.site.support import PAGES, drawn, parsed
from tools.notebooks import NOTEBOOKS, read
from tools.site.figure_units import parameter_cells

CELLS = {path.stem: parameter_cells(read(path).cells) for path in NOTEBOOKS}
PAGE_OF = {number: f"book/{name}.html" for name, cells in CELLS.items() for number in cells}
COLUMNS = ["panel", "curve", "x", "y", "error", "x_label", "y_label"]


def test_all_fifteen_are_set_by_a_cell():
    assert sorted(PAGE_OF) == list(range(1, 16))


@pytest.mark.parametrize("page", PAGES)
def test_every_picture_is_a_figure_with_a_caption_its_code_and_a_vector_image(site, page):
    article, folder = parsed(site, page).article, (site / page).parent
    assert len(article.select("picture")) == len(article.select("figure > picture"))
    for figure in article.select("figure:has(> picture)"):
        assert figure["id"] and figure.figcaption.p.strong and figure.select("details pre")
        image = ElementTree.parse(folder / figure.select_one("a[href$='.svg']")["href"])
        assert len(image.findall(".//{*}path")) > 10
        for link in figure.select("a[href$='.csv']"):
            check_format((folder / link["href"]).read_bytes())


def check_format(content):
    assert content.startswith(codecs.BOM_UTF8)
    header, *rows = csv.reader(io.StringIO(content.decode("utf-8-sig")))
    assert header == COLUMNS and rows
    for panel, curve, x, y, error, *labels in rows:
        assert np.isfinite([float(x), float(y)]).all() and float(error or 0) >= 0
        assert not error or curve.startswith("simulation")
        for words in panel, curve, *labels:
            assert words and words[0] not in "=+-@" and not set(words) & set("$\\{}")


def test_the_archive_has_the_files_of_the_pages_and_says_how_they_were_made(site):
    with zipfile.ZipFile(site / "figures/paper-figures.zip") as archive:
        note = archive.read("README.txt").decode()
        assert tethered.__version__ in note and b"MIT" in archive.read("LICENSE.txt")
        for name, cells in CELLS.items():
            page = cells and parsed(site, f"book/{name}.html")
            for number, cell in cells.items():
                assert cell.source in note
                pdf = archive.read(f"figure-{number}.pdf")
                assert pdf.startswith(b"%PDF") and b"/FontFile2" in pdf and b"/Type3" not in pdf
                links = page.select(f"figure#fig-{number} a[download]")
                assert len(links) == (1 if number == 1 else 2)
                for file in (site / "book" / link["href"] for link in links):
                    assert archive.read(file.name) == file.read_bytes()


def test_the_figure_of_the_relaxation_constant_offers_its_values_and_bounds(site):
    page = parsed(site, "book/long-chain.html")
    link = page.select_one("figure[id*='the-constant-that'] a[href$='.csv']")
    series = read_series((site / "book" / link["href"]).read_text("utf-8-sig"))
    n, lower, _ = series["a", "proved bounds, lower"]
    _, upper, _ = series["a", "proved bounds, upper"]
    at, c, _ = series["a", "spectral"]
    assert np.interp(3, at, c) == pytest.approx(24.149, abs=1e-3)
    assert np.all(np.interp(at, n, lower) < 1.001 * c) and np.all(
        c < 1.001 * np.interp(at, n, upper)
    )


@pytest.mark.parametrize("number", [4, 5, 6])
def test_code_that_figures_share_is_under_each_of_them(site, number):
    code = parsed(site, "book/4-two-walkers.html").select_one(f"#fig-{number} details").text
    assert "def jumping_pairs" in code and f"paper_figure({number}," in code


@pytest.mark.parametrize("n", [2, 3, 5, 11, 101])
def test_the_series_of_figure_13_stop_before_they_leave_the_ansatz(site, n):
    series = read_series((site / "figures/figure-13.csv").read_text("utf-8-sig"))
    n_delta, share, _ = series["a", f"ansatz, N = {n}"][:, -1]
    chain = tethered.Chain(n)
    true = tethered.ansatz.mean_length(chain, chain.time(n_delta / n)) / ((n - 1) / 2)
    assert n_delta > 3 and share == pytest.approx(true, abs=0.005)


def saved(figure):
    """The name and the bytes of the file that the live figure gives."""
    with figure.page.expect_download() as saving:
        figure.get_by_role("button", name="Save as CSV").click()
    return saving.value.suggested_filename, saving.value.path().read_bytes()


def table(content):
    """For each panel and curve, its labels and its numbers, with subscripts written alike."""
    text = unicodedata.normalize("NFKC", content.decode("utf-8-sig"))
    text = re.sub(r"(?<![xy])_|_(?!label)|\^", "", text).replace("−", "-")
    labels = {
        row["panel"]: (row["x_label"], row["y_label"]) for row in csv.DictReader(io.StringIO(text))
    }
    return {key: (labels[key[0]], numbers) for key, numbers in read_series(text).items()}


@pytest.mark.parametrize("name", [name for name, cells in CELLS.items() if cells.keys() - {1}])
def test_a_figure_moves_in_its_place_from_the_stills_own_curves_and_returns(visit, site, name):
    page = visit(site.as_uri(), f"book/{name}.html", typeset=False)
    for number in CELLS[name]:
        figure = page.locator(f"figure#fig-{number}")
        picture, button = (
            figure.locator("picture img"),
            figure.get_by_role("button", name="sliders"),
        )
        button.click()
        slider = figure.get_by_role("slider")
        expect(slider).to_be_focused()
        assert picture.is_hidden() and not figure.locator(".explorer-changed").inner_text()
        check_format(content := saved(figure)[1])
        live, still = table(content), table((site / f"figures/figure-{number}.csv").read_bytes())
        assert set(live) == {key for key in still if "inset" not in key[0]}
        for key, (labels, numbers) in live.items():
            true = still[key][1]  # It leaves out what lies beyond the axis.
            assert labels == still[key][0]
            np.testing.assert_allclose(numbers[:, : true.shape[1]], true, rtol=1e-6, atol=1e-30)

        at_first = drawn(figure)
        slider.press("End" if slider.input_value() == "0" else "Home")
        assert drawn(figure) != at_first
        expect(figure.locator(".explorer-changed")).to_contain_text("caption")
        setting = slider.get_attribute("aria-valuetext")
        assert re.fullmatch(rf"figure-{number}_\w+={setting}\.csv", saved(figure)[0])
        figure.get_by_role("button", name="Paper's values").click()
        assert picture.is_visible() and not slider.count()
        expect(button).to_be_focused()
        button.click()
        assert drawn(figure) == at_first
    assert page.faults == []


@pytest.mark.tooling
def test_on_a_projector_papers_values_keeps_the_full_screen(visit, site):
    page = visit(site.as_uri(), f"{PAGE_OF[8]}?fig-8.tether=30", typeset=False)
    page.locator("#fig-8").get_by_role("button", name="Full screen").click()
    page.locator(".explorer.full").get_by_role("button", name="Paper's values").click()
    expect(page.locator(".explorer.full output")).to_have_text("50")


@pytest.mark.tooling
def test_paper_keeps_the_still_figure(visit, site):
    page = visit(site.as_uri(), f"{PAGE_OF[8]}?fig-8.tether=30", typeset=False)
    picture, live = page.locator("#fig-8 picture img"), page.locator("#fig-8 .explorer")
    assert live.is_visible() and picture.is_hidden()
    page.emulate_media(media="print")
    assert live.is_hidden() and picture.is_visible()


@pytest.mark.tooling
@pytest.mark.parametrize("width", [360, 1280])
def test_the_line_is_one_line_and_a_fold_opens_below_it_with_no_script(visit, site, width):
    size = {"width": width, "height": 800}
    page = visit(site.as_uri(), PAGE_OF[4], viewport=size, java_script_enabled=False)
    words = page.locator("#fig-4 .figure-line").locator("> a, summary, button:visible").all()
    assert page.locator("#fig-4 picture img").is_visible()

    def heights():
        return [word.bounding_box()["y"] for word in words]

    assert len(words) == 5 and np.ptp(heights()) < 2
    page.locator("#fig-4 summary").first.click()
    assert np.ptp(heights()) < 2
    assert page.locator("#fig-4 pre").first.bounding_box()["y"] > heights()[0]


@pytest.mark.tooling
def test_a_click_saves_the_data(visit, served, site):
    page = visit(served, PAGE_OF[4], typeset=False)
    with page.expect_download() as saving:
        page.locator("#fig-4").get_by_role("link", name="data").click()
    assert saving.value.suggested_filename == "figure-4.csv"
    assert saving.value.path().read_bytes() == (site / "figures/figure-4.csv").read_bytes()
