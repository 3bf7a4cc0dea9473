"""Settings for every test, the notebooks' kernels included."""

import os
import sys
from pathlib import Path

import matplotlib

matplotlib.use("agg")
os.environ.update(TETHERED_EXPLORE="check", TETHERED_PROGRESS="0")
# Kernels start as "python", which must be this one even if the environment is not activated.
os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
