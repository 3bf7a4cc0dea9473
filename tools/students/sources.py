"""What the students' pages are made from, which must not be a teacher's own work.

JupyterLab saves by itself, so a teacher who tries an exercise leaves its answer in ``book/``. We
therefore take each page from git's last commit, where there is one.
"""

import json
import subprocess
from pathlib import Path
from typing import NamedTuple

from ..notebooks import code_cells
from .pages import LAB, without_answers


class Sources(NamedTuple):
    texts: dict[Path, str]
    left_out: list[str]  # The pages whose edits are not in ``texts``.
    unchecked: list[str]  # The pages that have no commit to compare with.


def choose(paths: list[Path], with_edits: bool) -> Sources:
    chosen = Sources({}, [], [])
    for path in paths:
        text = saved = path.read_text("utf-8")
        if not with_edits:
            if (committed := _last_committed(path)) is None:
                chosen.unchecked.append(path.name)
            else:
                text = committed
                if _cells(path, saved) != _cells(path, committed):
                    chosen.left_out.append(path.name)
        if path.name == LAB:
            _require_blanks(path, text)
        chosen.texts[path] = text
    return chosen


def _last_committed(path: Path) -> str | None:
    """None if there is no git, no repository, or no such page in it."""
    command = ["git", "show", f"HEAD:./{path.name}"]
    try:
        shown = subprocess.run(command, cwd=path.parent, capture_output=True, encoding="utf-8")
    except OSError:
        return None
    return shown.stdout if shown.returncode == 0 else None


def _cells(path: Path, text: str) -> list[str]:
    """What a student would read. Merely to run a notebook changes none of it."""
    return [cell.source for cell in without_answers(path, text).cells if cell.source]


def _require_blanks(lab: Path, text: str) -> None:
    """An answer fills a blank or adds a line, so each starter cell records how many it had.

    The other cells of the lab are folded checks, or hold only a comment.
    """
    for cell in code_cells(without_answers(lab, text)):
        lines = (line.partition("#")[0].strip() for line in cell.source.splitlines())
        code = [line for line in lines if line]
        found = {"blanks": "".join(code).count("..."), "lines": len(code)}
        starter = cell.metadata.get("starter", {"blanks": 0, "lines": 0})
        is_check = "hide-cell" in cell.metadata.get("tags", [])
        is_answered = found["blanks"] < starter["blanks"] or found["lines"] > starter["lines"]
        if code and not is_check and is_answered:
            raise SystemExit(
                f"Nothing was written, since {lab} holds an answer, in the cell that begins\n"
                f"  {code[0]}\n"
                "Move your work elsewhere, and put the original lab back. If this is starter code\n"
                f'of your own, say so in the cell\'s metadata: "starter": {json.dumps(found)}'
            )
