"""A reader may change a chain where a chapter offers it, and must never be misled afterwards.

A chapter offers a chain by making it in its first code cell, or in a cell that is not folded.
"""

import ast
import re
from collections import Counter

import nbformat
import pytest

from tools.execute.results import results
from tools.notebooks import NOTEBOOKS, code_cells, is_solution, read
from tools.outputs.solutions import with_output
from tools.outputs.stored_figures import differences, load, tables

# These draw the paper's figures in real units, and test_changed_figures.py changes those.
IN_REAL_UNITS = {"4-two-walkers", "5-three-walkers", "6-many-walkers", "c-lattice"}
# In these a chain belongs to a claim that is being tested, or to the reader's own work.
NOT_CHAPTERS = {"errata", "lab", "playground", "scorecard"}

MAKES_A_CHAIN = re.compile(r"\bChain\(")
OTHER_UNITS = """
def chain_in_other_units(*arguments, **keywords):
    chain = Chain(*arguments, **keywords)
    return Chain(chain.n, 3 * chain.tethers, 0.7 * chain.diffusivity)
"""
OWN_SCOPE = ast.FunctionDef | ast.ClassDef | ast.Lambda | ast.comprehension


def global_nodes(node):
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, OWN_SCOPE):
            yield child
            yield from global_nodes(child)


def names(nodes, context):
    return [one.id for one in nodes if isinstance(one, ast.Name) and isinstance(one.ctx, context)]


def names_given_a_chain(target, value):
    match target, value:
        case ast.Name(), ast.Call(func=ast.Name(id="Chain")):
            yield target.id
        case ast.Tuple(), ast.Tuple() if len(target.elts) == len(value.elts):
            for part, its_value in zip(target.elts, value.elts, strict=True):
                yield from names_given_a_chain(part, its_value)


def reused_chain_names(sources):
    """The global names that hold a chain, and are also bound somewhere else."""
    nodes = [node for source in sources for node in global_nodes(ast.parse(source))]
    chains = set()
    for node in nodes:
        match node:
            case ast.Assign(targets=[target], value=value):
                chains.update(names_given_a_chain(target, value))
            case ast.For(target=target, iter=ast.Tuple(elts=values) | ast.List(elts=values)):
                chains.update(*(names_given_a_chain(target, value) for value in values))
    bindings = Counter(names(nodes, ast.Store))
    return {name for name in chains if bindings[name] > 1}


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_the_name_of_a_chain_is_bound_once(path):
    assert not reused_chain_names(cell.source for cell in code_cells(read(path)))


@pytest.mark.parametrize(
    "later, reused",
    [
        ("pair = Chain(2)", {"pair"}),
        ("t, pair = 1, Chain(2)", {"pair"}),
        ("for pair in chains: pass", {"pair"}),
        ("for one in Chain(2), Chain(3): pass\none = 1", {"one"}),
        ("def draw():\n    pair = Chain(2)", set()),
        ("t = [pair.n for pair in chains]", set()),
    ],
)
def test_a_reused_name_is_found(later, reused):
    assert reused_chain_names(["pair, t = Chain(2), 1", later]) == reused


def is_folded(cell):
    return bool({"hide-cell", "hide-input"} & set(cell.metadata.get("tags", [])))


def offering_cells(notebook):
    first, *others = code_cells(notebook)
    in_reach = [first, *(cell for cell in others if not is_folded(cell))]
    return [cell for cell in in_reach if MAKES_A_CHAIN.search(cell.source)]


def follows_an_offered_chain(notebook):
    """Whether any cell uses a variable that an earlier cell left, when that one offered a chain."""
    offering, left = offering_cells(notebook), set()
    for cell in code_cells(notebook):
        tree = ast.parse(cell.source)
        nodes = list(ast.walk(tree))
        its_own = {*names(nodes, ast.Store), *(n.arg for n in nodes if isinstance(n, ast.arg))}
        if left & (set(names(nodes, ast.Load)) - its_own):
            return True
        bound = set(names(global_nodes(tree), ast.Store))
        left = left | bound if cell in offering else left - bound
    return False


def printed(cell):
    return "".join(output.get("text", "") for output in cell.outputs)


FOLLOWERS = [
    path
    for path in NOTEBOOKS
    if path.stem not in IN_REAL_UNITS | NOT_CHAPTERS and follows_an_offered_chain(read(path))
]


def test_the_chapters_that_follow_a_chain_are_found():
    assert "2-exact" in {path.stem for path in FOLLOWERS}


@pytest.mark.tooling
@pytest.mark.parametrize("path", FOLLOWERS, ids=lambda path: path.stem)
def test_another_tether_and_diffusivity_change_nothing_that_is_scaled(path, tmp_path):
    stored, changed = read(path), read(path)
    for cell in offering_cells(changed):
        cell.source = MAKES_A_CHAIN.sub("chain_in_other_units(", cell.source)
    imports = code_cells(changed)[0]
    imports.source = OTHER_UNITS + imports.source
    nbformat.write(changed, tmp_path / path.name)

    (result,) = results([tmp_path / path.name], tmp_path)
    assert result.fault is None, result.fault
    assert not list(differences(result.notebook, tables(result.figures), load(path.stem)))
    for before, after in zip(code_cells(stored), code_cells(result.notebook), strict=True):
        # A lesson may print real units. So may a check, if its assertions vouch for it.
        if is_folded(before) and "assert " not in before.source:
            assert printed(after) == printed(before)
    if code_cells(stored)[0] in offering_cells(stored):  # The solutions run after this cell.
        for solution in filter(is_solution, changed.cells):
            assert with_output(changed, solution) == solution.source
