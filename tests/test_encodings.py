"""Text files are opened with a named encoding, since the default on Windows is not UTF-8.

ruff has a rule for this, which sees a path's methods only where it can infer the type.
"""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def names_encoding(call, place):
    return len(call.args) > place or any(keyword.arg == "encoding" for keyword in call.keywords)


def lacks_encoding(call):
    match call:
        case ast.Call(ast.Name("open"), [_, ast.Constant(mode), *_]) if "b" in mode:
            return False
        case ast.Call(ast.Name("open")):
            return not names_encoding(call, place=3)
        case ast.Call(ast.Attribute(attr="read_text")):
            return not names_encoding(call, place=0)
        case ast.Call(ast.Attribute(attr="write_text")):
            return not names_encoding(call, place=1)
    return False


def lines_lacking_encoding(source):
    return [node.lineno for node in ast.walk(ast.parse(source)) if lacks_encoding(node)]


@pytest.mark.parametrize("folder", ["tethered", "tools", "benchmarks"])
def test_no_text_file_is_left_to_the_default_encoding(folder):
    paths = list((ROOT / folder).rglob("*.py"))
    faults = [
        f"{path}:{line}" for path in paths for line in lines_lacking_encoding(path.read_bytes())
    ]
    assert paths and faults == []


@pytest.mark.parametrize("call", ["a.read_text()", "a.write_text(b)", "open(a)", "open(a, 'w')"])
def test_a_missing_encoding_would_be_seen(call):
    assert lines_lacking_encoding(call) == [1]
