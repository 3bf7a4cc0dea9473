"""Binder's image, built without Docker: repo2docker plans it, and we carry out the steps.

The plan has three parts. Root sets up Ubuntu, for which this machine stands in. Root installs a
conda environment, which we make from repo2docker's own list. The notebook's user then installs
the project, and those steps we run exactly as they are written.
"""

import os
import re
import shlex
import sys
from importlib.resources import files
from pathlib import Path
from string import Template

import yaml

from tests.platforms.support import conda_python, copy_project, micromamba, run, users_environment

_USER, _USER_ID = "jovyan", 1000
_CONDA_LISTS = files("repo2docker") / "buildpacks" / "conda"


class Image:
    """It lies in ``folder``. As on Binder, the project is the user's home."""

    def __init__(self, folder):
        self.folder, self.home = folder, copy_project(folder / "home")
        self.variables = users_environment() | {"HOME": str(self.home), "NB_USER": _USER}
        # For subprocess. Anyone but root is an ordinary user already.
        ordinary = {"user": _USER_ID, "group": _USER_ID, "extra_groups": []}
        self.as_user = ordinary if os.geteuid() == 0 else {}

    def build(self):
        options = "--no-build", f"--user-id={_USER_ID}", f"--user-name={_USER}"
        plan = run(sys.executable, "-m", "repo2docker", *options, self.home)
        steps = re.findall(r"^(ARG|ENV|RUN|USER) (.*)", plan.replace("\\\n", " "), re.MULTILINE)
        commands = self._set_variables_and_list_commands(steps)
        python = re.search(r"conda environment for python=([\d.]+)", plan)[1]
        _install_base(Path(self.variables["NB_PYTHON_PREFIX"]), python)
        if self.as_user:
            run("chown", "-R", f"{_USER_ID}:{_USER_ID}", self.folder)
        for command in commands:
            self.run("sh", "-c", command)
        # An image keeps a file's date only to the second, which a cache might take for a change.
        for path in self.home.rglob("*"):
            os.utime(path, (int(path.stat().st_mtime),) * 2)

    def _set_variables_and_list_commands(self, steps):
        # This machine may lack the image's folders and its locale.
        ours = {"APP_BASE": str(self.folder / "srv"), "HOME": str(self.home), "LC_ALL": "C.UTF-8"}
        user, commands = "root", []
        for kind, text in steps:
            if kind == "USER":
                user = Template(text).substitute(self.variables)
            elif kind == "RUN":
                commands += [text] if user == _USER else []
            else:
                for name, value in (one.split("=", 1) for one in shlex.split(text) if "=" in one):
                    planned = Template(value).substitute(self.variables)
                    self.variables[name] = ours.get(name, planned)
        return commands

    def run(self, *command):
        return run(*command, cwd=self.home, env=self.variables, **self.as_user)

    def launch_command(self):
        """On one CPU."""
        one_cpu = "taskset", "--cpu-list", str(min(os.sched_getaffinity(0)))
        return [*one_cpu, self.variables["R2D_ENTRYPOINT"], "jupyter", "lab"]


def _install_base(prefix, python):
    """The packages that repo2docker asks for, at the versions in its lock file.

    The lock file itself names builds that a mirror of conda-forge may not have.
    """
    asked = yaml.safe_load((_CONDA_LISTS / f"environment.py-{python}.yml").read_text("utf-8"))
    lock = (_CONDA_LISTS / f"environment.py-{python}-linux-64.lock").read_text("utf-8")
    locked = dict(re.findall(r"/([^/]+)-([^-/]+)-[^-/]+\.(?:conda|tar\.bz2)", lock))
    names = [one.partition("=")[0] for one in asked["dependencies"]]
    missing = [name for name in names if not _is_on_conda_forge(name)]
    print("Binder's base, less what the channel lacks:", missing)
    pins = [f"{name}={locked[name]}" for name in names if name not in missing]
    conda_python(prefix, "--always-copy", *pins)  # Links would pass a new owner on to the cache.


def _is_on_conda_forge(name):
    return "No entries" not in micromamba("search", name)
