import pkgutil
import re

from equation_index import DEFINITIONS, EQUATIONS, read_checks

from tools.notebooks import BOOK, ROOT, read


def test_every_equation_is_a_definition_or_has_one_test():
    covered = [*DEFINITIONS, *(number for check in read_checks() for number in check.equations)]
    assert len(EQUATIONS) == 147 and sorted(covered) == sorted(EQUATIONS)


def test_names_are_unique_and_functions_exist():
    checks = read_checks()
    assert len({check.name for check in checks}) == len(checks)
    for check in checks:
        assert check.function is None or callable(
            pkgutil.resolve_name(f"tethered.{check.function}")
        )


def test_every_erratum_has_a_test_and_an_entry():
    names = {name for check in read_checks() for name in check.errata}
    assert names == {f"E{number}" for number in range(1, 35)}
    lines = {
        line for cell in read(BOOK / "errata.ipynb").cells for line in cell.source.splitlines()
    }
    assert {f"### {name}" for name in names} <= lines


def test_the_counts_of_the_errata_agree_wherever_they_are_given():
    def text(name):
        return "\n".join(cell.source for cell in read(BOOK / name).cells)

    errata = text("errata.ipynb")
    grave, formulas, misprints, query, addition = (
        section.count("\n### E") for section in errata.split("\n## ")[1:]
    )
    smaller = formulas + misprints
    assert (
        f"{grave + smaller + query + addition} entries: {grave} that change a conclusion, "
        f"{smaller} smaller slips, {query} query and {addition} addition"
    ) in errata
    for page in text("index.ipynb"), (ROOT / "README.md").read_text("utf-8"):
        assert re.findall(r"(\d+)\s+smaller", page) == [str(smaller)]
