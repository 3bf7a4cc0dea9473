"""The equation index: the words of equations.md, joined to the marked tests in tests/paper."""

import ast
import re
from dataclasses import dataclass
from functools import cache

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective
from sphinx.util.logging import getLogger

from ..notebooks import BOOK
from .cross_references import tagged_numbers

LOG = getLogger(__name__)

TESTS = BOOK.parent / "tests" / "paper"

EQUATIONS = [
    f"{prefix}{number}"
    for prefix, count in (("", 123), ("A", 5), ("B", 4), ("C", 15))
    for number in range(1, count + 1)
]

# These have nothing to test.
DEFINITIONS = ["7", "12", "15", "34", "47", "48", "69", "84", "85", "C2", "C7", "C8", "C13"]

_PLACE = re.compile(r"Eqs?\. \((?P<equation>\w+)\)|\]\((?P<address>[^)]+)\)")


@dataclass
class Check:
    name: str
    file: str
    source: str
    equations: list[str]
    function: str | None
    errata: dict[str, list[str]]  # The equations that each erratum corrects.
    remarks: dict[str, list[str]]  # The same for the entries that claim no fault.


@cache
def read_checks() -> list[Check]:
    checks = []
    for path in sorted(TESTS.glob("test_*.py")):
        text = path.read_text("utf-8")
        for test in ast.parse(text).body:
            equations, function, entries = [], None, {"erratum": {}, "remark": {}}
            for mark in getattr(test, "decorator_list", []):
                kind = ast.unparse(mark).partition("(")[0]
                if kind in ("equations", *entries):
                    given = [str(ast.literal_eval(argument)) for argument in mark.args]
                    if kind in entries:
                        entries[kind][f"E{given[0]}"] = given[1:]
                    else:
                        equations = given
                        function = next((ast.literal_eval(k.value) for k in mark.keywords), None)
            errata, remarks = entries["erratum"], entries["remark"]
            if equations or errata or remarks:
                source = ast.get_source_segment(text, test)
                checks.append(
                    Check(test.name, path.name, source, equations, function, errata, remarks)
                )
    return checks


@cache
def shown_equations() -> set[str]:
    return {one for path in BOOK.glob("*.ipynb") for one in tagged_numbers(path.read_text("utf-8"))}


def _linked_number(number: str, route: str) -> str | None:
    """It leads to the equation if a page shows it, or else to the first place in ``route``."""
    if number in shown_equations():
        return f"{{ref}}`({number}) <eq-{number}>`"
    if not (place := _PLACE.search(route)):
        return None
    if place["equation"]:
        return f"{{ref}}`({number}) <eq-{place['equation']}>`"
    return f"[({number})]({place['address']})"


def _small_print(number: str) -> str:
    if number in DEFINITIONS:
        return "A definition"
    checks = read_checks()
    check = next(check for check in checks if number in check.equations)
    notes = [f"{{ref}}`Test <{check.name}>`"]
    if check.function:
        notes.append(f"{{py:obj}}`{check.function} <tethered.{check.function}>`")
    for one in checks:
        notes += [f"Corrected in {name}" for name, mended in one.errata.items() if number in mended]
        notes += [f"A remark in {name}" for name, about in one.remarks.items() if number in about]
    return " · ".join(notes)


class EquationTable(SphinxDirective):
    """Each line is ``number | what it is``, and then ``| our route`` if no page shows it."""

    has_content = True

    def run(self) -> list[nodes.Node]:
        entries = [[field.strip() for field in line.split("|")] for line in self.content]
        lines = ["| Eq. | What it is |", "|---|---|", *(self.row(*entry) for entry in entries)]
        (table,) = self.parse_text_to_nodes("\n".join(lines))
        table["classes"].append("signposts")
        table["equations"] = [number for number, *_ in entries]
        for number, row in zip(table["equations"], table.next_node(nodes.tbody), strict=True):
            row[1] += self.parse_text_to_nodes(_small_print(number))
            row[1][-1]["classes"].append("small-print")
        return [table]

    def row(self, number: str, words: str, route: str = "") -> str:
        link = _linked_number(number, route)
        if link is None:
            fault = f"Eq. ({number}) leads nowhere: no page shows it, and its entry names no place"
            LOG.warning(fault, location=self.get_location())
        return f"| {link or f'({number})'} | {words}. {route} |"


class EquationTests(SphinxDirective):
    def run(self) -> list[nodes.Node]:
        numbered = (check for check in read_checks() if check.equations)
        listings = (
            f"({check.name})=\n**{', '.join(f'({number})' for number in check.equations)}**, in "
            f"`tests/paper/{check.file}`\n\n```python\n{check.source}\n```\n"
            for check in sorted(numbered, key=lambda check: EQUATIONS.index(check.equations[0]))
        )
        return self.parse_text_to_nodes("\n".join(listings))


def check_that_none_is_missing(app: Sphinx, doctree: nodes.document) -> None:
    listed = [one for table in doctree.findall(nodes.table) for one in table.get("equations", [])]
    if listed and (missing := [number for number in EQUATIONS if number not in listed]):
        LOG.warning(f"the equation index lacks {', '.join(missing)}", location=app.env.docname)


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_directive("equation-table", EquationTable)
    app.add_directive("equation-tests", EquationTests)
    app.connect("doctree-read", check_that_none_is_missing)
    return {"parallel_read_safe": True}
