"""Pin a release. With that commit's package first on the path, run this file with its name.

It reads NAME.calls, which has one expression a line. It writes some runs, pickled as NAME.pickle
and saved as NAME-0.npz and so on, and NAME.json, with every public signature and what each call
gave. Those files then never change, except to correct a wrong result. Begin NAME.calls from the
last release's, and then delete that release's calls and JSON, but never its runs.
"""

import dataclasses
import inspect
import json
import pickle
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import tethered
from tethered import Billiard, Chain, Hops, Jumps, Pull, Run, explore, simulate, style

HERE = Path(__file__).parent


def public():
    """Every public function, class, method and property, by its name below ``tethered``."""
    top = {name: getattr(tethered, name) for name in tethered.__all__ if name[0] != "_"}
    found = {}
    for name, thing in (top | {"style": style, "explore": explore}).items():
        if inspect.ismodule(thing):
            found |= {f"{name}.{member}": getattr(thing, member) for member in thing.__all__}
        else:
            found[name] = thing
    for name, thing in list(found.items()):
        for member, value in vars(thing).items() if inspect.isclass(thing) else ():
            if isinstance(value, classmethod):
                value = value.__func__
            if member[0] != "_" and (inspect.isfunction(value) or isinstance(value, property)):
                found[f"{name}.{member}"] = value
    return found


def parameters(thing):
    """The kind, name and default of each parameter."""
    if isinstance(thing, property):
        return ["property"]
    return [
        f"{one.kind.name} {one.name}" + f"={one.default!r}" * (one.default is not one.empty)
        for one in inspect.signature(thing).parameters.values()
    ]


def plain(value):
    """As JSON holds it. Records become dictionaries, and arrays keep a mark of what they were."""
    if dataclasses.is_dataclass(value):
        fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
        return plain({"type": type(value).__name__} | fields)
    if hasattr(value, "_asdict"):
        return plain({"type": type(value).__name__, "unpacked": tuple(value)} | value._asdict())
    if isinstance(value, dict):
        return {name: plain(member) for name, member in value.items()}
    if isinstance(value, list | tuple):
        return [plain(member) for member in value]
    if isinstance(value, np.ndarray):
        return {"array": value.tolist()}
    if isinstance(value, Fraction):
        return str(value)
    return value.item() if isinstance(value, np.generic) else value


def evaluate(call, release):
    names = {name: getattr(tethered, name) for name in tethered.__all__}
    names |= {"tethered": tethered, "style": style, "explore": explore, "np": np}
    names |= {"pair": Chain(2, 2, 0.7), "trio": Chain(3, 2, 0.7), "long": Chain(9, 2, 0.7)}
    names["runs"] = pickle.loads((HERE / f"{release}.pickle").read_bytes())
    with plt.rc_context(), ThreadPoolExecutor(2) as threads, tempfile.TemporaryDirectory() as name:
        names |= {"threads": threads, "ax": plt.figure().gca(), "folder": Path(name)}
        try:
            return plain(eval(call, names))
        finally:
            plt.close("all")


def record(release):
    even, uneven, times = Chain(3, 2, 0.7), Chain(3, [1, 2]), [0, 0.1, 0.2]
    runs = [
        simulate(even, times, 50, rng=1),
        simulate(uneven, times, 3, start=[0, 1, 1], method=Jumps(0.2, "discrete"), pull=2),
        simulate(even, times, 3, start="stretched", method=Hops(0.5), rng=3),
        simulate(uneven, times, 99, start="equilibrium", method=Billiard(0.2), keep="moments"),
        simulate(even, times, 5, start="equilibrium", pull=Pull([0, 0.15], [2, -1], before=1)),
    ]
    runs.append(Run.from_positions(uneven, [5, 5.25, 6], runs[0].positions[:6] + 40))
    with open(HERE / f"{release}.pickle", "xb") as file:
        pickle.dump(runs, file)
    for number, run in enumerate(runs):
        run.save(HERE / f"{release}-{number}.npz")
    calls = (HERE / f"{release}.calls").read_text("utf-8").splitlines()
    tables = {
        "signatures": {name: parameters(thing) for name, thing in public().items()},
        "results": {call: evaluate(call, release) for call in calls},
    }
    blocks = (
        f'"{title}": {{\n'
        + ",\n".join(f" {json.dumps(key)}: {json.dumps(row)}" for key, row in table.items())
        + "\n}"
        for title, table in tables.items()
    )
    (HERE / f"{release}.json").write_text("{" + ",\n".join(blocks) + "}\n", "utf-8")


if __name__ == "__main__":
    record(sys.argv[1])
