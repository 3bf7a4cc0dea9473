"""A student's folder, far from the book, with only what its start page says to install."""

import re

import pytest

from tests.platforms.lab_reader import move_a_slider, run_all_cells
from tests.platforms.support import conda_python, copy_project, run, users_environment
from tests.site.jupyterlab import open_notebook, serving
from tools.notebooks import code_cells, read
from tools.students.folder import write_copies
from tools.students.pages import START


@pytest.fixture(scope="module")
def folder(scratch):
    write_copies(scratch / "handout", with_edits=True)
    return scratch / "handout"


@pytest.fixture(scope="module")
def environment(scratch, folder):
    """No pins here: a student gets the newest Python, and the newest of each library."""
    python = conda_python(scratch / "conda", "python", "pip")
    variables = users_environment()
    variables["PATH"] = f"{python.parent}:{variables['PATH']}"
    (command,) = re.findall(r"`(pip install [^`]*)`", read(folder / START).cells[0].source)
    project = copy_project(scratch / "project")
    run(*command.split(), cwd=project, env=variables)
    project.rename(scratch / "moved away")
    print(run(python, "--version"))
    return variables


def test_every_notebook_runs_with_no_error_or_warning(folder, environment):
    notebooks = [path for path in sorted(folder.rglob("*.ipynb")) if code_cells(read(path))]
    assert len(notebooks) > 20
    for path in notebooks:
        run("jupyter", "execute", "--output=ran", path.name, cwd=path.parent, env=environment)
        outputs = [one for cell in code_cells(read(path.with_stem("ran"))) for one in cell.outputs]
        assert outputs and not [one for one in outputs if one.get("name") == "stderr"], path.name


@pytest.mark.parametrize("name", ["6-many-walkers", "further/*playground"])
def test_an_explorer_works_in_jupyterlab(folder, environment, visit, tmp_path, name):
    (path,) = folder.glob(f"{name}.ipynb")
    with serving(["jupyter", "lab"], folder, tmp_path, environment) as lab:
        page = open_notebook(visit, lab, path.relative_to(folder), height=1200)
        run_all_cells(page)
        move_a_slider(page)
