# Works on Linux and macOS. On Windows, use the pip commands in the README.

PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
DEMO_FILE := out/demo.mp4
PYTEST := $(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal

.PHONY: demo test test-slow test-wayland test-windows compositor mutants pictures lint

demo: $(VENV)/.player
	@sh .ci/system-packages opengl
	@if [ "$$(uname)" = Darwin ] || [ -n "$$DISPLAY$$WAYLAND_DISPLAY" ]; then \
		$(BIN)/hdrplay demo; \
	else \
		echo "There is no display, so the demo goes to a file. Without a GPU this takes a minute or two."; \
		mkdir -p out && $(BIN)/hdrplay demo -o $(DEMO_FILE) --size 960x540 --overwrite && \
		echo "The demo is in $(abspath $(DEMO_FILE))"; \
	fi

test: $(VENV)/.dev
	@sh .ci/system-packages opengl window wayland
	$(PYTEST) -m "not slow"

test-slow: $(VENV)/.dev
	@sh .ci/system-packages opengl window wayland
	$(PYTEST) -m slow

mutants: $(VENV)/.dev
	@sh .ci/system-packages opengl window wayland
	$(BIN)/python -m tests.mutants $(MUTANTS)

# Redraws the reference pictures of the interface that no longer match.
pictures: $(VENV)/.dev
	@sh .ci/system-packages opengl
	HDRPLAY_REDRAW_PICTURES=1 $(BIN)/python -m pytest tests/ui/test_looks.py tests/ui/test_booth.py

# Once the compositor is there, `make test-slow` runs these too.
test-wayland: compositor
	HDRPLAY_REQUIRE_COMPOSITOR=1 $(BIN)/python -m pytest tests/ui/test_wayland.py

# The tests that touch the system, in Windows' Python under Wine. WINDOWS_TESTS=tests runs them all.
WINDOWS_TESTS ?= -m "system and not slow"
test-windows: $(VENV)/.dev
	@sh .ci/system-packages opengl window wine
	VENV=$(VENV) bash .ci/test-windows $(WINDOWS_TESTS)

compositor: $(VENV)/.dev
	@sh .ci/system-packages opengl window wayland
	@bash .ci/get-compositor $(VENV)/compositor

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict player
	$(BIN)/mypy --strict --platform win32 --cache-dir .mypy_cache/win32 player
	$(BIN)/mypy --strict --platform darwin --cache-dir .mypy_cache/darwin player
	$(BIN)/lint-imports

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "Python 3.11 or later is needed; name one with: make PYTHON=python3.12" >&2; exit 1; }
	@PYTHON="$(PYTHON)" sh .ci/system-packages venv
	$(PYTHON) -m venv $(VENV)

$(VENV)/.player: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@$(BIN)/python -m compileall -q player
	@touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]'
	@$(BIN)/python -m compileall -q player
	@touch $@ $(VENV)/.player
