import pkgutil
import re
from typing import NamedTuple

from tests.book.support import markdown
from tools.notebooks import BOOK, ROOT, SOURCES
from tools.site.equation_index import DEFINITIONS, EQUATIONS, read_checks


def test_every_equation_is_a_definition_or_has_one_test():
    covered = [*DEFINITIONS, *(number for check in read_checks() for number in check.equations)]
    assert sorted(covered) == sorted(EQUATIONS)


def test_names_are_unique_and_functions_exist():
    checks = read_checks()
    assert len({check.name for check in checks}) == len(checks)
    for check in checks:
        assert check.function is None or callable(
            pkgutil.resolve_name(f"tethered.{check.function}")
        )


class Entry(NamedTuple):
    label: str
    kind: str
    place: str


FAULTS = "Number to correct", "Smaller slip", "Misprint"
NO_FAULTS = "Remark", "Query", "Addition"
ERRATA = markdown(BOOK / "errata.ipynb")
# An address, a heading, a line with the kind and the place, and the table of the two forms.
ENTRY = r'<div id="(E\d+)"></div>\n\n### \1\. .+\n\n\*\*(.+?)\*\* (.+)\n\n\|.* Printed \| '
ENTRIES = [Entry(*parts) for parts in re.findall(ENTRY, ERRATA)]


def labels_of(*kinds):
    return [entry.label for entry in ENTRIES if entry.kind in kinds]


def test_every_entry_has_all_its_parts_and_a_label_of_its_own():
    count = len(re.findall(r"^### E\d", ERRATA, re.MULTILINE))
    assert sorted(labels_of(*FAULTS, *NO_FAULTS)) == sorted(f"E{k + 1}" for k in range(count))
    assert ERRATA.count("**Evidence.**") == count


def test_every_entry_has_a_test_and_only_a_fault_is_marked_as_one():
    checks = read_checks()
    assert {name for one in checks for name in one.errata} == set(labels_of(*FAULTS))
    assert {name for one in checks for name in one.remarks} == set(labels_of(*NO_FAULTS))


def test_the_entries_follow_the_papers_equations():
    cited = (re.search(r"Eqs?\. \((\w+)\)", entry.place) for entry in ENTRIES)
    order = [EQUATIONS.index(first[1]) for first in cited if first]
    assert len(order) > len(ENTRIES) / 2 and order == sorted(order)


def test_the_lists_by_kind_agree_with_the_entries():
    lists = ERRATA.partition("## The entries by kind")[2].split("\n### ")
    listed = [re.findall(r"\[(E\d+)\. ", one) for one in lists]
    assert listed == [labels_of(kind) for kind in (*FAULTS, *NO_FAULTS)]


def test_the_counts_of_the_errata_agree_wherever_they_are_given():
    pages = "\n".join(map(markdown, [*SOURCES, ROOT / "README.md"]))
    given = re.findall(r"(\d+)\s+(?:smaller\s+)?(slips|misprints|entries claim no)", pages)
    true = {
        "slips": len(labels_of("Smaller slip")),
        "misprints": len(labels_of("Misprint")),
        "entries claim no": len(labels_of(*NO_FAULTS)),
    }
    assert given and [(count, kind) for count, kind in given if int(count) != true[kind]] == []
