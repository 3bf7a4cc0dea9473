"""Run notebooks and store their text and execution counts for nbval, with no images."""

import argparse
import os
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from .notebooks import NOTEBOOKS, read


def refresh(path: Path) -> None:
    notebook = read(path)
    client = NotebookClient(
        notebook,
        timeout=600,
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
        resources={"metadata": {"path": path.parent}},
    )
    client.execute(env=os.environ | {"TETHERED_PROGRESS": "0", "TETHERED_EXPLORE": "live"})
    notebook.metadata = {
        "kernelspec": notebook.metadata.kernelspec,
        "language_info": {"name": "python"},
    }
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if "data" in output:
                kept = {
                    k: v for k, v in output.data.items() if k in ("text/plain", "text/markdown")
                }
                output.update(data=kept, metadata={})
    nbformat.write(notebook, path)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("notebooks", nargs="*", type=Path, default=NOTEBOOKS)
    for path in parser.parse_args().notebooks:
        print(path.name, flush=True)
        refresh(path)
