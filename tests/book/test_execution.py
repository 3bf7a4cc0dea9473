"""When a notebook's results are reused, on a small project with real kernels."""

import shutil

import nbformat
import pytest

from tools.execution import results
from tools.notebooks import ROOT

pytestmark = pytest.mark.xdist_group("execution")

CODE = """
import os, matplotlib, tethered, helper
later = open("../later.txt").read() if os.path.exists("../later.txt") else None
try:
    missing = open("../missing.txt").read()
except OSError:
    missing = None
print(tethered.__version__, helper.WORD, open("data.txt").read(), os.listdir("../folder"), missing)
print(os.environ.get("A_SETTING"), matplotlib.rcParams["font.size"], later)
"""


def write_notebook(path, *sources):
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    cells = [nbformat.v4.new_code_cell(source) for source in sources]
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), path)


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    root = tmp_path_factory.mktemp("project")
    shutil.copytree(ROOT / "tethered", root / "tethered")
    for name in ("requirements.txt", "pyproject.toml"):
        shutil.copy(ROOT / name, root)
    for folder in ("book", "folder"):
        (root / folder).mkdir()
    (root / "book" / "data.txt").write_text("old")
    (root / "book" / "helper.py").write_text("WORD = 'old'")
    write_notebook(root / "book" / "page.ipynb", CODE)
    return root


def run(root, name="page"):
    (result,) = results([root / "book" / f"{name}.ipynb"], root)
    return result


def printed(result):
    assert result.fault is None
    return result.notebook.cells[0].outputs[0].text


def test_results_are_reused_after_changes_that_cannot_matter(root, monkeypatch):
    first = run(root)
    nbformat.write(first.notebook, first.path)  # As when its stored outputs are refreshed.
    write_notebook(root / "book" / "another.ipynb", "1")
    (root / "README.md").write_text("new")
    monkeypatch.setenv("UNREAD", "new")
    again = run(root)
    assert again.seconds is None and printed(again) == printed(first)


@pytest.mark.parametrize(
    "name, addition, shown",
    [
        ("tethered/_version.py", "__version__ = 'patched'", "patched"),
        ("tethered/explore.js", "// Not Python, and not read by this page.", ""),
        ("requirements.txt", "another==1", ""),
        ("pyproject.toml", "# changed", ""),
        ("book/data.txt", "-edited", "old-edited"),
        ("book/helper.py", "; WORD = 'imported'", "imported"),
        ("missing.txt", "found", "found"),
        ("later.txt", "looked-for", "looked-for"),
        ("folder/listed", "", "listed"),
        ("book/matplotlibrc", "font.size: 33", "33.0"),
    ],
)
def test_a_change_to_a_file_that_it_depends_on_runs_it_again(root, name, addition, shown):
    run(root)
    with open(root / name, "a") as file:
        file.write(addition)
    result = run(root)
    assert result.seconds is not None and shown in printed(result)
    assert run(root).seconds is None


def test_a_change_to_the_notebook_runs_it_again(root):
    run(root)
    write_notebook(root / "book" / "page.ipynb", CODE + "print('one more line')")
    assert "one more line" in printed(run(root))


def test_a_change_to_the_environment_runs_it_again(root, monkeypatch, tmp_path):
    run(root)
    monkeypatch.setenv("A_SETTING", "turned-on")
    assert "turned-on" in printed(run(root))
    monkeypatch.setenv("NUMBA_OPT", "2")
    assert run(root).seconds is not None
    (tmp_path / "extra-1.0.dist-info").mkdir()
    (tmp_path / "extra-1.0.dist-info" / "METADATA").write_text("Name: extra\nVersion: 1.0\n")
    monkeypatch.syspath_prepend(tmp_path)  # As if a library had been installed.
    assert run(root).seconds is not None


def test_a_damaged_record_costs_only_a_run(root):
    run(root)
    record = root / "_build" / "results" / "book" / "page.json"
    record.write_text(record.read_text()[:-9])
    assert run(root).seconds is not None


def test_a_file_that_changes_during_the_run_is_not_trusted(root):
    code = "print(open('../count').read()); print('1', file=open('../count', 'a'), flush=True)"
    (root / "count").write_text("")
    write_notebook(root / "book" / "counter.ipynb", code)
    assert printed(run(root, "counter")) != printed(run(root, "counter"))


def test_a_page_that_fails_leaves_no_old_result_and_spares_the_others(root):
    paths = [root / "book" / f"{name}.ipynb" for name in ("good", "bad")]
    for path in paths:
        write_notebook(path, "print(1)")
    assert run(root, "bad").fault is None
    write_notebook(paths[1], "import os; os._exit(1)")
    for first_time in (True, False):
        found = {result.path.stem: result for result in results(paths, root)}
        assert "died" in found["bad"].fault
        assert printed(found["good"]) == "1\n" and (found["good"].seconds is not None) == first_time
