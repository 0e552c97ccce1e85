# Every target sets up what it needs in .venv, through run.py, which needs no make.
PYTHON ?= python3
BIN := .venv/bin
# Packages are installed uncompiled, which is quick only if what is used gets cached.
unexport PYTHONDONTWRITEBYTECODE
# Each release of Blender's module has wheels for one version of Python, so both are pinned.
BPY := bpy==5.0.1
BPY_VRM := bpy-vrm-format==4.10.2
BPY_PYTHON ?= python3.11
# Outside the clone, as Wine links to the root of the disk from there.
WINE_FOLDER ?= $(HOME)/.cache/mien-wine

.PHONY: demo test setup test-slow lint bench blender wine

demo test setup:
	$(PYTHON) run.py $@

test-slow:
	$(PYTHON) run.py test -m slow

lint: setup
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: setup
	$(BIN)/pip install --quiet --disable-pip-version-check --no-compile moderngl
	$(BIN)/python benchmarks/fit.py $(CASE)
	$(BIN)/python benchmarks/subdivision.py $(HEAD)
	$(BIN)/python benchmarks/frames.py $(HEAD)
	$(BIN)/python benchmarks/simd.py $(HEAD)
	$(BIN)/python benchmarks/film.py $(HEAD)
	-$(BIN)/pip install --quiet --disable-pip-version-check --target .venv/peers mediapipe==0.10.21
	$(BIN)/python benchmarks/capture.py --peer .venv/peers
	$(BIN)/python benchmarks/batch.py

# Without this, `make test-slow` skips the tests in Blender. No other target needs it.
blender: .venv-blender/installed

# Needs wine and micromamba. On Debian: apt install wine wine64.
wine: setup
	.ci/check-wine "$(WINE_FOLDER)"

# Debian's Python has no ensurepip until python3-venv is installed, but its own pip will do.
make_venv = $(1) -m venv $(2) || \
	{ $(1) -m venv --without-pip $(2) && $(1) -m pip --python $(2) install pip; }

.venv-blender/installed: Makefile
	@$(BPY_PYTHON) -c 'import sys; sys.exit(sys.version_info[:2] != (3, 11))' || \
		{ echo "$(BPY) needs Python 3.11. Name one with: make blender BPY_PYTHON=PATH"; exit 1; }
	$(call make_venv,$(BPY_PYTHON),.venv-blender)
	.venv-blender/bin/pip install --quiet --disable-pip-version-check --no-compile $(BPY) $(BPY_VRM)
	touch $@
