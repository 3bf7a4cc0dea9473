"""Give Sphinx each notebook with fresh outputs, in place of the text that the file stores."""

from pathlib import Path

import nbformat
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.errors import SphinxError
from sphinx.util.logging import getLogger

from ..execute.probe import collect_garbage_rarely
from ..execute.results import results
from .cells import move_labels, with_whole_questions
from .figure_files import Site, write_archive
from .figure_units import FigureError, parameter_cells, with_units

LOG = getLogger(__name__)


class NotebookError(SphinxError):
    category = "A notebook failed"


def setup(app: Sphinx) -> dict[str, bool]:
    collect_garbage_rarely()
    sources: dict[str, str] = {}

    def run_notebooks(app: Sphinx, env: BuildEnvironment, docnames: list[str]) -> None:
        names = {Path(env.doc2path(name)).resolve(): name for name in docnames}
        faults, parameters = [], {}
        for result in results([path for path in names if path.suffix == ".ipynb"], app.srcdir):
            name = names[result.path]
            ran = "failed" if result.fault else "ran"
            LOG.info(f"{name}: {'reused' if result.reused else f'{ran} in {result.seconds:.0f} s'}")
            if result.fault:
                faults.append(f"{name}: {result.fault}")
                continue
            notebook = result.notebook
            move_labels(notebook.cells)
            notebook.cells = with_whole_questions(notebook.cells)
            parameters |= {n: cell.source for n, cell in parameter_cells(notebook.cells).items()}
            try:
                notebook.cells = with_units(notebook.cells, Site(Path(app.outdir), name))
            except FigureError as error:
                faults.append(f"{name}: {error}")
            sources[name] = nbformat.writes(notebook)
        if faults:
            raise NotebookError("\n".join(faults))
        if parameters:
            write_archive(Path(app.outdir), parameters)

    def replace_source(app: Sphinx, docname: str, source: list[str]) -> None:
        source[0] = sources.get(docname, source[0])

    # Every page is read again: Sphinx would skip one whose package changed, or that had a warning.
    app.connect("env-get-outdated", lambda app, env, *changes: sorted(env.found_docs))
    app.connect("env-before-read-docs", run_notebooks)
    app.connect("source-read", replace_source)
    return {"parallel_read_safe": True}
