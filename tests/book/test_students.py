"""The copies without solutions, and the answers that students write in them."""

import shutil
import subprocess

import pytest

from tools import student_copies
from tools.notebooks import BOOK, NOTEBOOKS, ROOT, is_solution, read
from tools.student_copies import write_copies


def answer(path):
    path.write_text(path.read_text("utf-8").replace("# Your answer", "42", 1), "utf-8")
    return path.read_bytes()


def test_they_keep_the_exercises_and_lose_the_solutions(tmp_path):
    assert write_copies(tmp_path) == []
    for path in NOTEBOOKS:
        copy = read(tmp_path / path.name).cells
        for ours, theirs in zip(read(path).cells, copy, strict=True):
            assert theirs.source == ("# Your answer" if is_solution(ours) else ours.source)
            assert "<summary>Solution" not in theirs.source and not theirs.get("outputs")
    assert {path.name for path in BOOK.glob("*.md")} <= {path.name for path in tmp_path.iterdir()}
    with pytest.raises(SystemExit):
        write_copies(BOOK)


@pytest.mark.parametrize("record", ["kept", None, "", "[1]", "null"])
def test_answers_outlive_a_second_run_whatever_became_of_the_record(tmp_path, record):
    write_copies(tmp_path)
    answered = answer(tmp_path / "1-model.ipynb")
    if record is None:  # As in a folder that an earlier version wrote.
        (tmp_path / ".written.json").unlink()
    elif record != "kept":
        (tmp_path / ".written.json").write_text(record)
    for _ in range(2):
        assert write_copies(tmp_path) == ["1-model.ipynb"]
        assert (tmp_path / "1-model.ipynb").read_bytes() == answered


def test_when_the_book_changes_only_untouched_copies_follow(tmp_path, monkeypatch):
    write_copies(tmp_path)
    answered, names = answer(tmp_path / "1-model.ipynb"), ("1-model.ipynb", "2-exact.ipynb")
    monkeypatch.setattr(student_copies, "_pages", lambda: [(name, b"new") for name in names])
    write_copies(tmp_path)
    assert [(tmp_path / name).read_bytes() for name in names] == [answered, b"new"]


@pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")
def test_make_clean_spares_them(tmp_path):
    for name in "students", "html", ".doctrees":
        (tmp_path / "_build" / name).mkdir(parents=True)
        (tmp_path / "_build" / name / "file").touch()
    subprocess.run(["make", "-f", ROOT / "Makefile", "clean"], cwd=tmp_path, check=True)
    assert list(tmp_path.glob("_build/*/*")) == [tmp_path / "_build" / "students" / "file"]
