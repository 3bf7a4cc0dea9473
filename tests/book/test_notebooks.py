"""The rules of book/writing.md, and the exercises' solutions."""

import itertools
import re

import pytest
from nbformat.v4 import new_markdown_cell

from tools.notebooks import BOOK, NOTEBOOKS, is_key, is_solution, python_blocks, read
from tools.outputs.solutions import with_output
from tools.site.cells import is_choice, label_of

NOT_LESSONS = {"index", "scorecard", "playground", "errata", "8-summary", "lab"}
EXPLORER = re.compile(r"^(explore|curves|LiveChain)\(", re.MULTILINE)
every_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
every_lesson = pytest.mark.parametrize(
    "path", [p for p in NOTEBOOKS if p.stem not in NOT_LESSONS], ids=lambda path: path.stem
)


def cells(path, kind):
    return [cell for cell in read(path).cells if cell.cell_type == kind]


@every_notebook
def test_outputs_are_stored_as_text_with_counts(path):
    code = cells(path, "code")
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    for output in (output for cell in code for output in cell.outputs):
        assert output.output_type != "error"
        assert set(output.get("data", {})) <= {"text/plain", "text/markdown"}


@every_notebook
def test_it_reads_in_plain_jupyterlab(path):
    for cell in cells(path, "markdown"):
        assert not re.search(r"```\{|:::|\{\w+(:\w+)?\}`|^\(.*\)=$", cell.source, re.MULTILINE)
        assert is_solution(cell) == cell.source.startswith("<details>")


@every_lesson
def test_a_lesson_has_an_explorer_and_three_exercises(path):
    assert any(EXPLORER.search(cell.source) for cell in cells(path, "code"))
    solutions = [cell.source for cell in read(path).cells if is_solution(cell)]
    assert len(solutions) >= 3 and {"```python" in text for text in solutions} == {True, False}


def test_every_figure_of_the_paper_has_a_caption():
    text = "\n".join(cell.source for path in NOTEBOOKS for cell in cells(path, "markdown"))
    assert sorted(map(int, re.findall(r"^\*\*Figure (\d+)\.\*\*", text, re.MULTILINE))) == list(
        range(1, 16)
    )


@every_notebook
def test_it_begins_by_saying_how_to_run_it(path):
    note, title = read(path).cells[:2]
    assert note.metadata.tags == ["remove-cell"] and title.source.startswith("# ")
    assert "Run All Cells" in note.source and "pip install" in note.source


@every_notebook
def test_what_the_site_folds_is_folded_in_jupyterlab_too(path):
    for folded in (cell.metadata for cell in cells(path, "code") if "tags" in cell.metadata):
        assert folded.jupyter.source_hidden
        assert folded.jupyter.get("outputs_hidden", False) == ("hide-cell" in folded.tags)


@every_notebook
def test_a_folded_cell_says_what_it_is_in_the_one_line_that_jupyterlab_shows(path):
    for cell in (cell for cell in cells(path, "code") if "tags" in cell.metadata):
        # A comment that runs on, or that leads into the code, is no label.
        assert label_of(cell) and not cell.source.splitlines()[1], cell.source[:200]


@every_notebook
def test_a_double_click_on_a_choice_or_its_question_shows_no_other_answer(path):
    for above, cell in itertools.pairwise(read(path).cells):
        if 'class="choice"' in cell.source:
            assert is_choice(cell) and cell.source.count("<details") == 1
            assert cell.source.endswith("</details>")
            ends_in_question = re.search(
                r'class="question"((?!</div>).)*</div>$', above.source, re.S
            )
            assert is_choice(above) or ends_in_question


SOLUTIONS = [
    pytest.param(path, cell, id=f"{path.stem}-{cell.id}")
    for path in NOTEBOOKS
    for cell in read(path).cells
    if is_solution(cell) and "```python" in cell.source
]


@pytest.mark.parametrize("path, solution", SOLUTIONS)
def test_a_solution_runs_holds_and_shows_what_it_prints(path, solution):
    blocks = python_blocks(solution.source)
    assert blocks and all("assert " in code or is_key(solution) for code in blocks)
    assert is_key(solution) == ("\nPassed: " in solution.source)
    assert re.search(r"```text\n(.*\d|Passed: )", solution.source)
    assert with_output(read(path), solution) == solution.source


def test_stale_output_in_a_solution_is_replaced():
    stale = "```python\nprint(6 * 7)\n```\n\nIt prints:\n\n```text\n41\n```\n\nSo."
    fresh = with_output(read(BOOK / "1-model.ipynb"), new_markdown_cell(stale))
    assert fresh == stale.replace("41", "42")


@every_notebook
def test_a_fold_is_closed_in_its_own_cell_and_has_no_mathematics_in_its_title(path):
    """JupyterLab draws each cell alone, and the site typesets nothing within raw HTML."""
    for cell in cells(path, "markdown"):
        assert cell.source.count("<details") == cell.source.count("</details>")
        assert not re.search(r"<summary>.*\$", cell.source)


@every_lesson
def test_each_explorer_of_a_lesson_is_followed_by_its_answer(path):
    for cell, following in itertools.pairwise(read(path).cells):
        if EXPLORER.search(cell.source):
            assert following.source.startswith('<details class="answer">')
