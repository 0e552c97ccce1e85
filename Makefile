# Every target sets up what it needs in .venv. Only Python 3.11 or later and make are required.
PYTHON ?= python3
BIN := .venv/bin
# One thread a worker: the tests' matrices are small, and the workers fill the cores.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadfile
# Packages are installed uncompiled, which is quick only if what is used gets cached.
unexport PYTHONDONTWRITEBYTECODE
BUILD_INPUTS := pyproject.toml hatch_build.py $(wildcard template_build/*.py)
# Each release of Blender's module has wheels for one version of Python, so both are pinned.
BPY := bpy==5.0.1
BPY_PYTHON ?= python3.11
# Outside the clone, as Wine links to the root of the disk from there.
WINE_FOLDER ?= $(HOME)/.cache/mien-wine

.PHONY: demo test test-slow lint bench blender wine

demo: .venv/installed
	$(BIN)/mien demo --force

test: .venv/installed-dev
	$(PYTEST) -m "not slow"

test-slow: .venv/installed-dev
	$(PYTEST) -m slow

lint: .venv/installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/installed-bench
	$(BIN)/python benchmarks/fit.py $(CASE)
	$(BIN)/python benchmarks/subdivision.py $(HEAD)
	$(BIN)/python benchmarks/frames.py $(HEAD)
	$(BIN)/python benchmarks/film.py $(HEAD)
	$(BIN)/python benchmarks/batch.py

# Without this, `make test-slow` skips the tests in Blender. No other target needs it.
blender: .venv-blender/installed

# Needs wine and micromamba. On Debian: apt install wine wine64.
wine: .venv/installed-dev
	.ci/check-wine "$(WINE_FOLDER)"

# Debian's Python has no ensurepip until python3-venv is installed, but its own pip will do.
make_venv = $(1) -m venv $(2) || \
	{ $(1) -m venv --without-pip $(2) && $(1) -m pip --python $(2) install pip; }

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"mien needs Python 3.11 or later. Name one with: make PYTHON=python3.12")'
	$(call make_venv,$(PYTHON),.venv)

.venv/installed: $(BUILD_INPUTS) | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --no-compile --editable .
	touch $@

.venv/installed-dev: $(BUILD_INPUTS) | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --no-compile --editable ".[dev]"
	touch .venv/installed $@

.venv/installed-bench: .venv/installed-dev
	$(BIN)/pip install --quiet --disable-pip-version-check --no-compile moderngl
	touch $@

.venv-blender/installed:
	@$(BPY_PYTHON) -c 'import sys; sys.exit(sys.version_info[:2] != (3, 11))' || \
		{ echo "$(BPY) needs Python 3.11. Name one with: make blender BPY_PYTHON=PATH"; exit 1; }
	$(call make_venv,$(BPY_PYTHON),.venv-blender)
	.venv-blender/bin/pip install --quiet --disable-pip-version-check --no-compile $(BPY)
	touch $@
