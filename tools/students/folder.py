"""The students' folder.

A file that has changed since it was written is never replaced, since it may hold answers.
"""

import hashlib
import json
import shutil
from pathlib import Path

import nbformat

from ..notebooks import BOOK, ROOT
from .pages import pages, sources
from .sources import choose

_RECORD = ".written.json"  # A digest of each file, as we wrote it.
_SET_ASIDE = ROOT / "_build" / "students-checkpoints"


def _files(with_edits: bool) -> dict[str, bytes]:
    """The content of each copy. We also say here what became of a teacher's edits."""
    texts, left_out, unchecked = choose(sources(), with_edits)
    print_list(
        "Students get the pages as they were last committed, since your edits may be answers.\n"
        "To hand edits out, add WITH_EDITS=yes, or --with-edits without make. You have edited:",
        left_out,
    )
    if unchecked:
        which = "the book" if len(unchecked) == len(texts) else ", ".join(unchecked)
        print(f"Git has no commit of {which} to go by. Students get whatever you saved there.")
    return {name: f"{nbformat.writes(page)}\n".encode() for name, page in pages(texts).items()}


def print_list(heading: str, names: list[str]) -> None:
    if names:
        print(heading, *(f"  {name}" for name in names), sep="\n")


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _has_changed(path: Path, *ours: str | None) -> bool:
    """Whether there is a file, and it has none of these digests."""
    return path.exists() and _digest(path.read_bytes()) not in ours


def _remove_checkpoint(notebook: Path, *ours: str | None) -> None:
    """JupyterLab keeps a hidden copy of a notebook, which stays when the notebook is moved away.

    "Revert Notebook to Checkpoint" would give it to every student, so it must leave the folder.
    If it holds somebody's work, it may be their only copy, and is therefore set aside.
    """
    checkpoint = notebook.parent / ".ipynb_checkpoints" / f"{notebook.stem}-checkpoint.ipynb"
    if _has_changed(checkpoint, *ours):
        place = _SET_ASIDE / f"{notebook.stem}-{_digest(checkpoint.read_bytes())[:12]}.ipynb"
        place.parent.mkdir(parents=True, exist_ok=True)
        shutil.move(checkpoint, place)
        print(f"JupyterLab's checkpoint of {notebook.name} may hold answers. It is now {place}")
    checkpoint.unlink(missing_ok=True)


def write_copies(folder: Path, with_edits: bool = False) -> list[str]:
    """Returns the names of the files that it left alone."""
    if folder.resolve() == BOOK.resolve():
        raise SystemExit("that folder holds the book itself; name another")
    if folder.exists() and not folder.is_dir():
        raise SystemExit(f"{folder} is a file; name a folder")
    files, kept = _files(with_edits), []
    folder.mkdir(parents=True, exist_ok=True)
    try:
        written = dict(json.loads((folder / _RECORD).read_bytes()))
    except (OSError, TypeError, ValueError):  # Then every file that differs counts as changed.
        written = {}
    for name, content in files.items():
        path = folder / name
        if _has_changed(path, written.get(name), _digest(content)):
            kept.append(name)
        else:
            _remove_checkpoint(path, written.get(name), _digest(content))
            path.parent.mkdir(exist_ok=True)
            path.write_bytes(content)
            written[name] = _digest(content)
    # An earlier edition of the book may have written pages that have since moved or gone.
    for name in sorted(written.keys() - files.keys()):
        path = folder / name
        if _has_changed(path, written[name]):
            kept.append(name)
        else:
            _remove_checkpoint(path, written[name])
            path.unlink(missing_ok=True)
            del written[name]
    (folder / _RECORD).write_text(json.dumps(written), "utf-8")
    return kept
