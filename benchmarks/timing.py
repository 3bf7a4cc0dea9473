"""Clocks for the benchmarks."""

import os
import subprocess
import sys
import time


def best_time(function, repeats=3):
    """The least of several timings, and the last result."""
    timings = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = function()
        timings.append(time.perf_counter() - start)
    return min(timings), result


def in_new_process(code, **environment):
    """What the code prints, and its process's peak memory in MB."""
    process = subprocess.Popen(
        [sys.executable, "-c", code],
        env=os.environ | environment,
        stdout=subprocess.PIPE,
        text=True,
    )
    printed = process.stdout.read()
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"this failed: {code}")
    return printed, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def seconds_in_new_process(imports, call, **environment):
    """The time of one call that nothing has prepared."""
    code = (
        f"{imports}\nimport time\nt = time.perf_counter()\n{call}\nprint(time.perf_counter() - t)"
    )
    return float(in_new_process(code, **environment)[0])
