"""The copies without solutions, and the answers that students write in them."""

import contextlib
import hashlib
import json
import os
import re
import shlex
import shutil
import subprocess
import sys

import nbformat
import pytest

from tests.book.support import headings_of, markdown
from tools.notebooks import BOOK, ROOT, code_cells, is_solution, read
from tools.student_copies import main
from tools.students.folder import write_copies

pytestmark = pytest.mark.tooling


def answer(path):
    path.write_text(path.read_text("utf-8").replace("# Your answer", "42", 1), "utf-8")
    return path.read_bytes()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("students")
    assert write_copies(folder, with_edits=True) == []  # These tests read the pages as saved.
    return folder


def copies(folder):
    return sorted(path for path in folder.rglob("[!.]*") if path.is_file())


def without_links(text):
    return re.sub(r"\[([^]]+)\]\([\w/.-]+\.(?:md|ipynb)(?:#[^)]+)?\)", r"\1", text)


def source_of(copy):
    return BOOK / re.sub(r"^\d\d-", "", copy.name)


def test_the_start_page_comes_first_and_lists_every_other_in_order(folder):
    start, *others = sorted(copies(folder), key=lambda path: (path.parent != folder, path))
    listed = [folder / name for name in re.findall(r"\]\((.*)\)", markdown(start))]
    assert start.name == "0-start.ipynb" and sorted(listed) == sorted(others)
    lessons = [path for path in others if path.parent.name != "reference"]
    assert listed[: len(lessons)] == lessons
    assert [path.stem for path in lessons[:2]] == ["1-model", "2-exact"]


def test_there_is_no_page_for_staff_and_no_raw_directive(folder):
    for path in copies(folder):
        assert path.suffix == ".ipynb" and not re.search("teachers|contributing", path.name)
        assert not re.search(r"```\{|<summary>(Solution|Key)", markdown(path))


def test_every_link_leads_to_a_copy_and_to_its_heading(folder):
    followed = 0
    for path in copies(folder):
        for name, heading in re.findall(
            r"\]\((?!http)([^)#\s]*\.\w+)(?:#([^)]+))?\)", markdown(path)
        ):
            target = path.parent / name
            places = [one.replace(" ", "-") for one in headings_of(target)]
            places += re.findall(r'<div [^>]*id="([^"]+)"', markdown(target))
            assert not heading or heading in places
            followed += 1
    assert followed > 100


def test_they_keep_the_exercises_and_give_each_the_right_kind_of_cell(folder):
    kinds = set()
    for path in filter(lambda path: source_of(path).exists(), copies(folder)):
        ours, theirs = read(source_of(path)).cells, read(path).cells
        for before, cell, copy in zip([None, *ours[:-1]], ours, theirs, strict=True):
            assert not copy.get("outputs")
            if is_solution(cell):
                asked = re.findall(r"\((pencil|code)|(Write down)", before.source)[-1]
                kinds.add(("".join(asked), copy.cell_type))
                assert "Your answer" in copy.source and len(copy.source) < 60
            elif cell.cell_type == "code":
                assert copy.source == cell.source
            else:
                assert without_links(copy.source) == without_links(cell.source)
    assert kinds == {("pencil", "markdown"), ("code", "code"), ("Write down", "markdown")}


def test_the_book_itself_is_never_overwritten():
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
    monkeypatch.setattr("tools.students.folder._files", lambda _: dict.fromkeys(names, b"new"))
    write_copies(tmp_path)
    assert [(tmp_path / name).read_bytes() for name in names] == [answered, b"new"]


def test_pages_of_an_earlier_edition_go_unless_they_hold_answers(tmp_path):
    as_written = hashlib.sha256(b"old").hexdigest()
    record = dict.fromkeys(["teachers.md", "driving.ipynb", "deleted.ipynb"], as_written)
    (tmp_path / ".written.json").write_text(json.dumps(record))
    (tmp_path / "teachers.md").write_bytes(b"old")
    (tmp_path / "driving.ipynb").write_bytes(b"answered")
    (tmp_path / "my-notes.md").write_bytes(b"old")
    for _ in range(2):
        assert write_copies(tmp_path) == ["driving.ipynb"]
        assert (tmp_path / "driving.ipynb").read_bytes() == b"answered"
        assert (tmp_path / "my-notes.md").exists() and not (tmp_path / "teachers.md").exists()


@pytest.fixture
def book(tmp_path, monkeypatch):
    """A small book for a teacher to work in: one chapter, and the lab."""
    book = tmp_path / "book"
    book.mkdir()
    names = {book / name: name for name in ("1-model.ipynb", "lab.ipynb")}
    for path in names:
        shutil.copy(BOOK / path.name, path)
    monkeypatch.setattr("tools.students.pages._contents", lambda: {"The pages": names})
    return book


def commit(book):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    settings = ["-c", "user.name=A", "-c", "user.email=a@example.org", "-c", "commit.gpgsign=false"]
    for command in ["init"], ["add", "."], ["commit", "-m", "The book"]:
        subprocess.run(["git", *settings, *command], cwd=book, check=True, capture_output=True)


@contextlib.contextmanager
def editing(path):
    notebook = read(path)
    yield notebook
    nbformat.write(notebook, path)


def test_what_a_teacher_saved_is_named_and_handed_out_only_on_request(book, tmp_path, capsys):
    commit(book)
    with editing(book / "1-model.ipynb") as chapter:
        chapter.cells.append(nbformat.v4.new_markdown_cell("TEACHER"))
    with editing(book / "lab.ipynb") as lab:  # It was only run.
        code_cells(lab)[0].execution_count = 99
        lab.metadata.widgets = {"state": "TEACHER"}

    def holding_the_work(*options):
        main([str(tmp_path / "out"), *options])
        return [one.name for one in copies(tmp_path / "out") if b"TEACHER" in one.read_bytes()]

    assert holding_the_work() == []
    assert re.findall(r"^  (\S+)$", capsys.readouterr().out, re.MULTILINE) == ["1-model.ipynb"]
    assert holding_the_work("--with-edits") == ["1-model.ipynb"]


@pytest.mark.parametrize(
    "old, new",
    [
        ("...", "42"),
        ("# Your plot.", "plt.plot(42)  #"),
        ("# Your plot.", "def fold(free): return 42\nfree = ...  #"),
        ("return ...\n\n\ndef walk", "return 42  # ...\n\n\ndef walk"),  # walk keeps its blank.
        ("return ...\n\n\ndef walk", "x = 42\n    return ...\n\n\ndef walk"),
        ("free = ...", "free = 42"),
    ],
)
def test_a_finished_lab_is_never_handed_out(book, tmp_path, old, new):
    def is_refused(*options):
        with pytest.raises(SystemExit, match="lab.ipynb"):
            main([str(tmp_path / "out"), *options])
        return not (tmp_path / "out").exists()

    with editing(book / "lab.ipynb") as lab:
        last = [cell for cell in code_cells(lab) if old in cell.source][-1]
        last.source = last.source.replace(old, new)
    assert is_refused()  # With no repository, as in a download.
    commit(book)
    assert is_refused() and is_refused("--with-edits")


def test_a_teacher_may_change_the_labs_numbers_and_comments(book, tmp_path):
    with editing(book / "lab.ipynb") as lab:
        for cell in code_cells(lab):
            cell.source = cell.source.replace("replicas = 40_000", "# More!\nreplicas = 90_000")
    write_copies(tmp_path / "out")
    assert b"90_000" in (tmp_path / "out" / "lab.ipynb").read_bytes()


def test_a_checkpoint_leaves_with_its_notebook_and_is_not_lost(book, tmp_path, monkeypatch):
    out, aside = tmp_path / "out", tmp_path / "aside"
    monkeypatch.setattr("tools.students.folder._SET_ASIDE", aside)
    write_copies(out)
    (out / ".ipynb_checkpoints").mkdir()
    for name in "lab", "1-model":
        for file in f"{name}.ipynb", f".ipynb_checkpoints/{name}-checkpoint.ipynb":
            (out / file).write_bytes(f"FINISHED {name}".encode())
    (out / "lab.ipynb").unlink()

    assert write_copies(out) == ["1-model.ipynb"]
    left = {file.read_bytes() for file in out.rglob("*.ipynb")}
    assert b"FINISHED lab" not in left
    assert (out / ".ipynb_checkpoints/1-model-checkpoint.ipynb").exists()
    assert [file.read_bytes() for file in aside.iterdir()] == [b"FINISHED lab"]


def test_a_page_with_no_commit_is_handed_out_with_a_warning(book, tmp_path, capsys):
    (book / ".gitignore").write_text("1-model.ipynb")
    commit(book)
    main([str(tmp_path / "out")])
    said = capsys.readouterr().out
    assert "1-model.ipynb" in said and "lab.ipynb" not in said
    assert (tmp_path / "out" / "1-model.ipynb").exists()


@pytest.mark.skipif(os.name != "posix", reason="a POSIX shell's home and quoting")
def test_a_tilde_means_home_and_the_printed_command_names_the_start(book, monkeypatch, capsys):
    monkeypatch.setenv("HOME", str(book.parent))
    monkeypatch.chdir(book)
    main(["~/my handout"])
    start = book.parent / "my handout" / "0-start.ipynb"
    command = shlex.split(capsys.readouterr().out.splitlines()[-1])
    assert start.exists() and command == [sys.executable, "-m", "jupyterlab", str(start)]


NOBODYS_HOME = pytest.param(
    "~no such user/handout",
    marks=pytest.mark.skipif(os.name != "posix", reason="Windows guesses a home for any name"),
)


@pytest.mark.parametrize("folder", ["lab.ipynb", "lab.ipynb/below", "", NOBODYS_HOME])
def test_a_folder_that_cannot_be_one_is_refused_with_no_traceback(book, monkeypatch, folder):
    monkeypatch.chdir(book)
    before = sorted(book.iterdir())
    with pytest.raises(SystemExit) as refusal:
        main([folder])
    assert refusal.value.code and sorted(book.iterdir()) == before


@pytest.mark.skipif(os.name != "posix", reason="the Makefile needs a POSIX shell")
@pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")
def test_make_clean_spares_them(tmp_path):
    for name in "students", "students-checkpoints", "html", ".doctrees":
        (tmp_path / "_build" / name).mkdir(parents=True)
        (tmp_path / "_build" / name / "file").touch()
    subprocess.run(["make", "-f", ROOT / "Makefile", "clean"], cwd=tmp_path, check=True)
    spared = {file.parent.name for file in tmp_path.glob("_build/*/*")}
    assert spared == {"students", "students-checkpoints"}
