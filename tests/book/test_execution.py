"""When a notebook's results are reused, on a small project with real kernels."""

import contextlib
import shutil
import tempfile

import nbformat
import pytest
import zmq

from tests.book.support import write_notebook
from tools.execute import run_times
from tools.execute.inputs import _own_files
from tools.execute.results import results, reusable
from tools.notebooks import NOTEBOOKS, ROOT

pytestmark = [pytest.mark.tooling, pytest.mark.xdist_group("execution")]

CODE = """
import os, matplotlib, tethered, helper
tables = os.listdir("tables")
print(tethered.__version__, helper.WORD, open("data.txt").read(), tables)
print(matplotlib.rcParams["font.size"])
"""


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    root = tmp_path_factory.mktemp("project")
    shutil.copytree(ROOT / "tethered", root / "tethered")
    (root / "book" / "tables").mkdir(parents=True)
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
    first.notebook.cells.append(nbformat.v4.new_markdown_cell("More prose."))
    nbformat.write(first.notebook, first.path)  # As when its stored outputs are refreshed.
    write_notebook(root / "book" / "another.ipynb", "1")
    (root / "README.md").write_text("new")
    (root / "pyproject.toml").write_text("[tool.ruff]")
    monkeypatch.setenv("UNREAD", "new")
    again = run(root)
    assert again.reused and printed(again) == printed(first)


def test_results_are_reused_though_numba_makes_and_fills_its_cache(root):
    cache = root / "tethered" / "_numerics" / "__pycache__"
    shutil.rmtree(cache, ignore_errors=True)
    code = f"import os; os.listdir({str(cache.parent)!r}); os.makedirs({str(cache)!r}, 0o777, True)"
    write_notebook(root / "book" / "compiling.ipynb", f"{code}; os.listdir({str(cache)!r})")
    result = run(root, "compiling")
    (cache / "kernel.nbc").touch()
    assert reusable(result.path, root)
    shutil.rmtree(cache)
    assert reusable(result.path, root)


EDITS = [
    ("tethered/_version.py", "__version__ = 'patched'", "patched"),
    ("tethered/explore/web/live.js", "// Not Python, and not read by this page.", ""),
    ("tethered/new.py", "", ""),
    ("book/data.txt", "-edited", "old-edited"),
    ("book/helper.py", "; WORD = 'imported'", "imported"),
    ("book/tables/listed", "", "listed"),
    ("book/matplotlibrc", "font.size: 33", "33.0"),
    ("_build/results/book/page.json", "a damaged record", ""),
]


@pytest.fixture
def fresh(root):
    """Whether the page's result holds, which at first it does."""
    run(root)
    return lambda: reusable(root / "book" / "page.ipynb", root) is not None


@contextlib.contextmanager
def appended(path, text):
    before = path.read_bytes() if path.exists() else None
    path.write_bytes((before or b"") + text.encode())
    yield
    path.unlink() if before is None else path.write_bytes(before)


@pytest.mark.parametrize("name, addition", [edit[:2] for edit in EDITS])
def test_a_change_to_any_one_file_that_it_depends_on_ends_the_reuse(root, fresh, name, addition):
    with appended(root / name, addition):
        assert not fresh()
    assert fresh()


def test_so_does_a_change_to_the_notebook(root, fresh):
    path = root / "book" / "page.ipynb"
    with appended(path, ""):
        write_notebook(path, CODE + "print('one more line')")
        assert not fresh()
    assert fresh()


def test_so_does_a_variable_that_steers_a_library(fresh, monkeypatch):
    assert fresh()
    monkeypatch.setenv("NUMBA_OPT", "2")
    assert not fresh()


def test_so_does_another_version_of_a_requirement(fresh, tmp_path, monkeypatch):
    assert fresh()
    (tmp_path / "scipy-99.0.dist-info").mkdir()
    (tmp_path / "scipy-99.0.dist-info" / "METADATA").write_text("Name: scipy\nVersion: 99.0")
    monkeypatch.syspath_prepend(tmp_path)
    assert not fresh()


def test_only_the_tools_that_run_a_notebook_are_among_its_inputs():
    tools = {
        file.parent.name
        for file in _own_files(ROOT, NOTEBOOKS[0])
        if ROOT / "tools" in file.parents
    }
    assert tools == {"execute"}


def test_the_next_run_shows_every_change(root, fresh):
    with contextlib.ExitStack() as edits:
        for name, addition, _ in EDITS:
            edits.enter_context(appended(root / name, addition))
        text = printed(run(root))
        assert all(shown in text for _, _, shown in EDITS)
        assert fresh()


def test_a_file_that_changes_during_the_run_is_not_trusted(root):
    code = "print('new', file=open('data.txt', 'a'), flush=True)"
    write_notebook(root / "book" / "writer.ipynb", code)
    with appended(root / "book" / "data.txt", ""):  # It is put back afterwards.
        result = run(root, "writer")
        assert result.fault is None and not reusable(result.path, root)


def test_a_kernel_that_dies_leaves_no_result_and_spares_the_others(root):
    good, bad = (root / "book" / f"{name}.ipynb" for name in ("good", "bad"))
    write_notebook(good, "print(1)")
    write_notebook(bad, "import os; os._exit(1)")
    found = {result.path: result for result in results([bad, good], root)}
    assert "died" in found[bad].fault and not reusable(bad, root)
    assert printed(found[good]) == printed(reusable(good, root)) == "1\n"


def test_a_closed_kernel_leaves_no_socket_open(tmp_path, monkeypatch):
    """macOS allows a process only 256 open files."""
    opened, socket = [], zmq.Context.socket

    def recorded(*arguments, **options):
        opened.append(socket(*arguments, **options))
        return opened[-1]

    monkeypatch.setattr(zmq.Context, "socket", recorded)
    write_notebook(tmp_path / "page.ipynb", "1")
    list(results([tmp_path / "page.ipynb"], tmp_path))
    assert opened and all(one.closed for one in opened)


def test_a_notebook_sees_nothing_of_the_one_that_its_kernel_ran_before(root, monkeypatch):
    monkeypatch.setattr("tools.execute.results._MOST_AT_ONCE", 1)
    code = """
import os, matplotlib
print(os.getpid(), "left" in dir(), matplotlib.rcParams["font.size"] == 44)
left = matplotlib.rcParams["font.size"] = 44
left"""
    paths = [root / "book" / f"{name}.ipynb" for name in ("first", "second")]
    for path in paths:
        write_notebook(path, code)
    first, second = results(paths, root)
    assert printed(first).endswith("False False\n")
    assert first.notebook.cells[0].outputs == second.notebook.cells[0].outputs


def test_two_notebooks_with_one_warning_both_fail(root, monkeypatch):
    monkeypatch.setattr("tools.execute.results._MOST_AT_ONCE", 1)
    paths = [root / "book" / f"{name}.ipynb" for name in ("warns", "warns-too")]
    for path in paths:
        write_notebook(path, "import numpy; numpy.mean([])")
    assert ["stderr" in result.fault for result in results(paths, root)] == [True, True]


def test_a_kernel_is_spared_slow_imports_that_it_may_not_need(root):
    code = "import sys; print({'nbformat', 'numba', 'ipywidgets'} & set(sys.modules))"
    write_notebook(root / "book" / "light.ipynb", code)
    assert printed(run(root, "light")) == "set()\n"


def test_the_slow_and_the_unmeasured_go_first(tmp_path, monkeypatch):
    monkeypatch.setattr(run_times, "_RECORD", tmp_path / "times.json")
    (tmp_path / "times.json").write_text("{}")
    quick, slow, unmeasured = paths = NOTEBOOKS[:3]
    run_times.update({quick.stem: 60, slow.stem: 30})
    run_times.update({quick.stem: 2.5})
    assert run_times.slowest_first(paths) == [unmeasured, slow, quick]


def test_a_kernel_starts_though_the_temporary_folder_has_a_long_name(root, tmp_path, monkeypatch):
    (folder := tmp_path / ("long" * 25)).mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setattr(tempfile, "tempdir", None)  # It remembers the last one.
    write_notebook(root / "book" / "sockets.ipynb", "print(6 * 7)")
    assert printed(run(root, "sockets")) == "42\n"
