"""What worked with a release works today: its names, its arguments, and the runs it pickled.

The newest record repeats the calls of all earlier ones. Of the first release we keep only what its
runs held, since it saved no .npz files against which test_storage.py could check its pickles.
"""

import json
import re

import pytest

from tests.released.record import HERE, evaluate, parameters, public

RELEASES = {path.stem: json.loads(path.read_text("utf-8")) for path in sorted(HERE.glob("*.json"))}


def rows(table):
    return [
        pytest.param(release, key, value, id=f"{release}-{key[:40]}")
        for release, tables in RELEASES.items()
        for key, value in tables[table].items()
    ]


def accepts(new, old):
    """Whether every call that suited the old parameters means the same with the new.

    A parameter may gain a default.
    """
    new = [one.partition("=")[0] if one.partition("=")[0] in old else one for one in new]
    in_order = [one for one in old if one.startswith("POSITIONAL")]
    optional = all("=" in one or one.startswith("VAR_") for one in set(new) - set(old))
    return new[: len(in_order)] == in_order and set(old) <= set(new) and optional


def same(new, old, tolerance):
    if isinstance(old, dict):  # A record may gain fields.
        return all(name in new and same(new[name], old[name], tolerance) for name in old)
    if isinstance(old, list):
        return len(new) == len(old) and all(
            same(*pair, tolerance) for pair in zip(new, old, strict=True)
        )
    close = pytest.approx(old, rel=tolerance, abs=1e-12) if isinstance(old, float) else old
    return type(new) is type(old) and new == close


@pytest.mark.parametrize("release, name, old", rows("signatures"))
def test_a_name_keeps_its_parameters_and_is_called(release, name, old):
    assert accepts(parameters(public()[name]), old)
    used = re.sub(r"^[\w.]*[A-Z]\w*\.", ".", name)  # A method is called on an instance.
    assert any(used in call for call in RELEASES[release]["results"])


@pytest.mark.parametrize("release, call, old", rows("results"))
def test_a_call_gives_what_it_gave(release, call, old):
    new = evaluate(call, release)
    # The closure is an approximation, and may move well within the error that it states.
    assert same(new, old, 5e-4 if call.startswith("closure.") else 1e-6), (new, old)


def test_a_changed_signature_would_be_noticed():
    old = parameters(lambda a, b=1, *, c=2: None)
    assert accepts(parameters(lambda a, b=1, d=0, *, e=3, c=2: None), old)
    for broken in (
        lambda x, b=1, *, c=2: None,
        lambda a, d=0, b=1, *, c=2: None,
        lambda a, b=0, *, c=2: None,
        lambda a, b=1: None,
        lambda a, b=1, *, c=2, d: None,
    ):
        assert not accepts(parameters(broken), old)
