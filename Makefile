PYTHON ?= python3
# Kernels are found by name, so the environment must come first on the PATH.
RUN := PATH="$(CURDIR)/.venv/bin:$$PATH"
BOOK_SOURCES := _config.yml _toc.yml $(shell find book tethered tests/paper -type f \
	-not -path '*/__pycache__/*' -not -path '*/.ipynb_checkpoints/*')

.PHONY: book test lint lab outputs students benchmarks

book: .venv/.book
	rm -rf _build/html _build/.doctrees _build/jupyter_execute _build/.complete
	$(RUN) jupyter-book build . -W -n --keep-going
	touch _build/.complete

test: .venv/.dev _build/.complete
	$(RUN) python -m pytest

lint: .venv/.dev
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy
	$(RUN) PYRIGHT_PYTHON_IGNORE_WARNINGS=1 pyright # The variable stops a check for updates.

lab: .venv/.book
	$(RUN) jupyter lab --ip=127.0.0.1 book/index.ipynb

outputs: .venv/.book
	$(RUN) python -m tools.refresh_outputs $(NOTEBOOKS)

students: .venv/.book
	$(RUN) python -m tools.student_copies _build/students

benchmarks: .venv/.book
	$(RUN) python -m pip install -e ".[benchmarks]"
	$(RUN) python -m benchmarks $(PARTS)

_build/.complete: $(BOOK_SOURCES) .venv/.book
	$(MAKE) book

.venv/.book: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: try make PYTHON=python3.11")'
	test -x .venv/bin/pip || $(PYTHON) -m venv .venv
	.venv/bin/python -m pip install -r requirements.txt
	touch $@

.venv/.dev: requirements-dev.txt .venv/.book
	.venv/bin/python -m pip install -r requirements-dev.txt
	touch $@
