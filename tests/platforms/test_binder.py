"""The book on Binder: as an ordinary user, on one CPU, and within 2 GB."""

import re
from pathlib import Path

import psutil
import pytest

from tests.platforms.binder import Image
from tests.platforms.lab_reader import move_a_slider, run_all_cells
from tests.site.jupyterlab import open_notebook, python, serving
from tools.execute import run_times
from tools.notebooks import BOOK, NOTEBOOKS

SLOWEST = run_times.slowest_first(NOTEBOOKS)[0]


@pytest.fixture(scope="module")
def image(scratch):
    built = Image(scratch)
    built.build()
    return built


@pytest.fixture(scope="module")
def lab(image):
    command, private = image.launch_command(), image.home / ".jupyter"
    with serving(command, image.home, private, image.variables, **image.as_user) as started:
        yield started


def compiled_kernels(image):
    return {path: path.stat().st_mtime_ns for path in image.home.rglob("*.nbc")}


def peak_megabytes(server):
    """The sum of each process's peak, which the peak of their sum cannot exceed."""
    family = [server, *psutil.Process(server.pid).children(recursive=True)]
    reports = (Path(f"/proc/{one.pid}/status").read_text("utf-8") for one in family)
    return sum(int(re.search(r"VmHWM:\s*(\d+)", report)[1]) for report in reports) / 1024


def test_our_pins_conflict_with_nothing_in_binders_base(image):
    assert "No broken requirements" in image.run("pip", "check")


@pytest.mark.parametrize("path", [BOOK / "index.ipynb", SLOWEST], ids=lambda path: path.stem)
def test_a_notebook_runs_with_nothing_to_compile_and_a_slider_moves(image, lab, visit, path):
    before = compiled_kernels(image)
    page = open_notebook(visit, lab, f"book/{path.name}", height=1200)
    waits = run_all_cells(page)
    move_a_slider(page)
    assert python(page, "import os; assert os.getuid() and len(os.sched_getaffinity(0)) == 1")
    assert compiled_kernels(image) == before
    memory = peak_megabytes(lab.process)  # With the kernels of the notebooks before this one.
    print(f"{path.stem}: {waits}; {memory:.0f} MB with the server")
    assert memory < 2000


EACH_KERNEL_IS_READY = """
from numba.core.event import install_recorder
from tethered import Chain, Hops, Jumps, closure, simulate

with install_recorder("numba:compile") as compiling:
    for options in {}, {"pull": 1}, {"method": Jumps(0.1)}, {"method": Hops(0.25)}:
        simulate(Chain(5), 0.1, 100, rng=1, **options)
    closure.pdf(Chain(5), 0, 0.1)
print(len(compiling.buffer))
"""


def test_the_compiled_kernels_do_not_depend_on_the_processors_name(image):
    another = """
import llvmlite.binding as llvm
llvm.get_host_cpu_name = lambda: "haswell"
llvm.get_host_cpu_features = lambda: llvm.FeatureMap(avx=True, avx2=True)
"""
    assert image.run("./start", "python", "-c", another + EACH_KERNEL_IS_READY).strip() == "0"


def test_nbval_can_check_a_notebook(image):
    assert " passed" in image.run("./start", "pytest", "book/1-model.ipynb")


def test_an_edit_of_the_package_takes_effect_in_a_new_kernel(image, lab, visit):
    with (image.home / "tethered" / "exact.py").open("a", encoding="utf-8") as file:
        file.write("EDITED = True\n")
    page = open_notebook(visit, lab, "book/2-exact.ipynb")
    assert python(page, "from tethered.exact import EDITED")
