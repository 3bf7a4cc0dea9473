"""What a visitor meets first: the landing page, a shared link, a wrong address and the README."""

import re

import numpy as np
import pytest
import yaml
from bs4 import BeautifulSoup
from PIL import Image
from playwright.sync_api import expect

import tethered
from tests.site.support import PAGES, TOUCH_PHONE, parsed, typeset
from tethered import style
from tools.notebooks import BOOK, ROOT
from tools.site.pictures import PICTURES, RESULT

# What a browser leaves of a small laptop's screen, and of a phone's.
FIRST_SCREENS = [{"width": 1366, "height": 650}, {"width": 390, "height": 660}]


@pytest.mark.parametrize("screen", FIRST_SCREENS, ids=["laptop", "phone"])
def test_the_first_screen_has_the_title_the_paper_its_authors_and_the_chain(visit, site, screen):
    article = visit(site.as_uri(), "book/index.html", typeset=False, viewport=screen).locator(
        "article"
    )
    paper, wire = article.locator("a[href*=arxiv]"), article.locator("canvas[role=slider]")
    for part in article.locator("h1"), paper, article.get_by_text("Baumgaertner"), wire:
        expect(part.first).to_be_in_viewport(ratio=0.99)
    expect(article.locator(".uplot").first).not_to_be_in_viewport()


def test_every_link_of_the_landing_page_is_wide_enough_for_a_finger(visit, site):
    page = visit(site.as_uri(), "book/index.html", typeset=False, **TOUCH_PHONE)
    links = page.locator("article p a").all()
    assert links and min(link.bounding_box()["width"] for link in links) >= 24


@pytest.mark.parametrize("path", PAGES)
def test_a_shared_link_has_a_plain_title_a_description_and_a_picture(site, path):
    head = BeautifulSoup((site / path).read_text("utf-8").partition("<body")[0], "html.parser")
    card = {one["property"]: one["content"] for one in head.select("meta[property]")}
    for words in head.title.text, card["og:title"], card["og:description"]:
        assert words and not set(words) & set("\\$<")
    for address in card["og:image"], head.select_one("link[rel=icon]")["href"]:
        assert address.startswith("http") or (site / "book" / address).is_file()


def test_the_page_for_a_wrong_address_works_at_any_depth(site):
    page = parsed(site, "404.html")
    addresses = [
        one[name] for name in ("href", "src", "action") for one in page.select(f"[{name}]")
    ]
    root = page.form["action"].removesuffix("search.html")
    assert root.startswith(("/", "http")) and f"{root}book/index.html" in addresses
    assert all((site / address.removeprefix(root)).is_file() for address in addresses)


@pytest.mark.tooling
def test_on_a_phone_a_tap_in_the_contents_closes_them_and_shows_the_section(visit, site):
    page = visit(site.as_uri(), "book/2-exact.html", typeset=False, **TOUCH_PHONE)
    page.locator(".secondary-toggle:visible").first.tap()
    link = page.locator("dialog[open] a[href='#exercises']")
    expect(link).to_be_in_viewport(ratio=1)
    box = link.bounding_box()
    page.touchscreen.tap(box["x"] + 30, box["y"] + box["height"] / 2)
    expect(page.locator("dialog[open]")).to_have_count(0)
    expect(page.locator("#exercises > h2")).to_be_in_viewport()


WRAPS = """equation => {
    const pieces = [...equation.querySelectorAll("div.math")];
    const boxes = pieces.map(piece => piece.getBoundingClientRect());
    return boxes.slice(1).some((box, k) => box.left < boxes[k].right - 1);
}"""


@pytest.mark.tooling
@pytest.mark.parametrize("name, number", [("2-exact", 14), ("6-many-walkers", 99)])
def test_an_equation_breaks_on_a_phone_and_not_on_a_laptop(visit, site, name, number):
    page = visit(site.as_uri(), f"book/{name}.html#eq-{number}", viewport=FIRST_SCREENS[0])
    typeset(page)
    assert not page.locator(f"#eq-{number}").evaluate(WRAPS)
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.locator(f"#eq-{number}").evaluate(WRAPS)


@pytest.mark.parametrize("path", PAGES)
def test_no_punctuation_can_be_parted_from_its_formula(site, path):
    html = (site / path).read_text("utf-8")
    assert not re.findall(r".{30}\\\)</span>[.,;:?)](?![.,;:?)”%]*</span>)", html)


def test_the_pages_share_their_colours_with_the_figures():
    sheet = (BOOK / "_static" / "look.css").read_text("utf-8")
    for theory in "exact", "ansatz", "spectral", "closure":
        light = re.search(rf"--book-{theory}: (#\w+)", sheet)[1]
        assert light == style._LINES[theory][0].lower()


def test_the_readme_shows_what_the_build_draws(site):
    """If not, run ``python -m tools.site.pictures``. We compare small copies, as fonts differ."""
    kept, built = (
        np.array(Image.open(folder / RESULT).convert("L").resize((120, 60)), dtype=float)
        for folder in (PICTURES, site / "figures")
    )
    assert np.abs(kept - built).max() < 25


def test_what_github_cites_has_this_version_a_year_and_the_paper():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))
    assert citation["version"] == tethered.__version__ and citation["date-released"].year > 2025
    assert citation["references"][0]["title"] in citation["title"]  # GitHub shows no references.
