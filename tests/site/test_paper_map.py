"""Finding a figure, a section or an equation of the paper, from our lists and from the search."""

import pytest

from tests.site.support import parsed
from tools.site.equation_index import EQUATIONS, shown_equations

FIGURES = range(1, 16)
# Each section of the paper, and its parts.
PARTS = {
    "I": [],
    "II": ["A", "B", "C", "C 1", "C 2", "C 3"],
    "III": [],
    "IV": ["A", "B", "C", "C 1", "C 2", "C 3", "D"],
    "V": ["A", "B", "C"],
    "VI": ["A", "B", "C", "C 1", "C 2", "C 3"],
    "VII": ["A", "B"],
    "VIII": [],
}
# The name of each, and how the file of its chapter begins.
SECTIONS = {
    f"Sec. {section} {part}".strip(): f"{chapter}-"
    for chapter, (section, parts) in enumerate(PARTS.items(), 1)
    for part in ["", *parts]
} | {f"Appendix {letter}": f"{letter.lower()}-" for letter in "ABC"}

SPELLINGS = {
    "6-many-walkers.html#eq-118": [
        *("Sec. VI C 2", "Section VI.C.2", "sec VIC2", "§ 6 C 2", "§6.3.2", "VI C 2", "sec 6c2"),
        *("  subsection  vi-c-2 ", "Sect.\N{NO-BREAK SPACE}VI C2"),
    ],
    "6-many-walkers.html": ["Sec. VI", "section 6", "Chapter VI", "vi"],
    "5-three-walkers.html#against-simulation": ["Sec. V C", "secvc", "Sec. 5.3"],
    "c-lattice.html": ["Appendix C", "app. c", "AppendixC"],
    "6-many-walkers.html#fig-12": ["Fig.12", "fig 12", "FIGURE 12", "fig12", "Figs. 12 and 13"],
    "6-many-walkers.html#fig-10": ["Figure 10a", "Fig. 10(a)", "Fig. 10 (b)"],
    "1-model.html#fig-1": ["Fig. 1", "figure 1."],
    "7-equilibrium.html#eq-122": ["Eq.(122)", "122", " eq ( 122 ) ", "Eqs. (122), (123)"],
    "2-exact.html#eq-37": ["Eq. (34)", "eqn 34", "Eqn. (34)", "34"],
    "2-exact.html#one-walker": ["Eq. 12", "equation12"],
    "2-exact.html#eq-5": ["(5)", "5"],
    "c-lattice.html#eq-c6": ["equation (C6)", "c6", "Eq. (C.6)", "eqc6"],
    "errata.html#erratum-e13": ["E13", "e 13", "Erratum E13", "erratum 13"],
}
NOT_REFERENCES = ["via", "equilibrium", "second moment", "figure", "N = 7", "3 walkers", "§", ""]

FIRST_RESULTS = """queries => queries.map(query => {
    const [page, , anchor] = Search._performSearch(...Search._parseQuery(query)).at(-1) ?? [];
    return `${page}.html${anchor}`.replace("book/", "");
})"""


def signposts(site, name):
    """Each row's name, and where its first link leads."""
    rows = parsed(site, f"book/{name}").select("table.signposts tbody tr")
    return [(row.td.text, row.a["href"]) for row in rows]


@pytest.fixture(scope="module")
def equations(site):
    return [(name.strip("()"), address) for name, address in signposts(site, "equations.html")]


@pytest.fixture(scope="module")
def cards(site):
    return parsed(site, "book/figures.html").select(".figure-card")


def test_each_card_shows_and_offers_the_figure_that_it_leads_to(cards):
    for number, card in zip(FIGURES, cards, strict=True):
        files = f"../figures/figure-{number}"
        assert card.a["href"].endswith(f"#fig-{number}")
        assert card.a["href"].startswith(SECTIONS[card.select_one(".place").text])
        assert card.a.img["src"] == f"{files}.png"
        offered = {link["href"] for link in card.select("a[download]")}
        assert offered == {f"{files}.svg", f"{files}.csv"} - {"../figures/figure-1.csv"}


def test_every_section_leads_into_its_own_chapter(site):
    rows = signposts(site, "figures.html")
    assert [name for name, _ in rows] == list(SECTIONS)
    assert [name for name, address in rows if not address.startswith(SECTIONS[name])] == []


def test_every_equation_leads_to_a_spot_and_a_shown_one_to_itself(equations):
    assert [number for number, _ in equations] == EQUATIONS
    for number, address in equations:
        page, _, anchor = address.partition("#")
        assert page not in ("", "equations.html") and anchor, number
        assert (anchor == f"eq-{number}".lower()) == (number in shown_equations())


def test_the_search_puts_every_reference_first_however_it_is_spelt(visit, site, equations, cards):
    wanted = {query: address for address, queries in SPELLINGS.items() for query in queries}
    wanted |= {f"eq {number}": address for number, address in equations}
    wanted |= {f"fig.{n}": card.a["href"] for n, card in zip(FIGURES, cards, strict=True)}
    wanted |= {name.lower(): address for name, address in signposts(site, "figures.html")}
    page = visit(site.as_uri(), "search.html", typeset=False)
    assert dict(zip(wanted, page.evaluate(FIRST_RESULTS, list(wanted)), strict=True)) == wanted
    assert not any(page.evaluate("queries => queries.map(referenceName)", NOT_REFERENCES))
