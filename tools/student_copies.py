"""Write the students' notebooks into a folder."""

import argparse
import os
import shlex
import subprocess
import sys
from pathlib import Path

from .students.folder import print_list, write_copies
from .students.pages import START


def _folder(typed: str) -> Path:
    """In FOLDER=~/handout, zsh and dash leave the ~ for us to expand."""
    expanded = os.path.expanduser(typed)
    if not expanded or expanded.startswith("~"):
        raise argparse.ArgumentTypeError(f"{typed!r} names no folder")
    return Path(expanded)


def _command_to_open(folder: Path) -> str:
    """It works from any folder, and with no environment activated."""
    words = [sys.executable, "-m", "jupyterlab", str(folder.resolve() / START)]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=_folder)
    parser.add_argument(
        "--with-edits", action="store_true", help="hand out edits that are not yet committed"
    )
    options = parser.parse_args(arguments)
    try:
        kept = write_copies(options.folder, options.with_edits)
    except OSError as error:
        raise SystemExit(f"Could not write the copies in {options.folder}: {error}") from None
    print_list(
        "These may hold answers, and were left as they are. For a fresh copy, move one away.", kept
    )
    print(f"The student copies are in {options.folder}. To open them, run")
    print(f"  {_command_to_open(options.folder)}")


if __name__ == "__main__":
    main()
