# make demo                 compose a small collection, index it, and name a noisy clip
# make demo MUSIC=folder    the same on your own music
# make web                  open the web page on that collection
# make web MUSIC=folder     the same on your own music, whose index is kept for the next time
# make test                 run the tests
# make lint                 ruff, mypy and the rules for imports
# make install              only set up; the command is then .venv/bin/hashprint
# Each does its own set-up, in $(VENV).

PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALLED := $(VENV)/.installed

# hnswlib builds from source, and would otherwise run only on processors like this one.
export HNSWLIB_NO_NATIVE := 1
export PIP_DISABLE_PIP_VERSION_CHECK := 1
# Through the environment, so that quotes and dollar signs in a folder's name stay as they are.
export DEMO_MUSIC := $(value MUSIC)
unexport MUSIC

.PHONY: demo web test lint install

demo: $(INSTALLED)
	@"$(BIN)/hashprint" demo $${DEMO_MUSIC:+"$$DEMO_MUSIC"}

# Each folder has an index of its own. A few unreadable files fail `index`, so `status` decides whether to go on.
web: $(INSTALLED)
	@test -n "$$DEMO_MUSIC" || exec "$(BIN)/hashprint" web --demo --open; \
	data="$(VENV)/web-$$(printf %s "$$DEMO_MUSIC" | cksum | cut -d ' ' -f 1)"; \
	export HASHPRINT_DATA="$$data" HASHPRINT_MUSIC="$$DEMO_MUSIC"; \
	"$(BIN)/hashprint" index; test $$? -le 1 && "$(BIN)/hashprint" status >/dev/null 2>&1 && \
	exec "$(BIN)/hashprint" web --open

test: $(INSTALLED)
	OPENBLAS_NUM_THREADS=1 "$(BIN)/python" -m pytest -n auto --maxprocesses 4 --dist loadfile

lint: $(INSTALLED)
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"
	"$(BIN)/lint-imports"

install: $(INSTALLED)

$(INSTALLED): pyproject.toml setup.py $(wildcard cython_ext/*.pyx cython_ext/*.h)
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null || { \
	    echo "Hashprint needs Python 3.11 or newer. Install it, and name it if need be: make PYTHON=python3.12"; exit 1; }
	@echo 'int main() {}' | $(CXX) -x c++ -fsyntax-only - 2>/dev/null || { \
	    echo "Hashprint needs a C++ compiler, and $(CXX) is missing or does not work. Install one:"; \
	    echo "  Debian, Ubuntu:  sudo apt install build-essential python3-dev python3-venv"; \
	    echo "  Fedora:          sudo dnf install gcc-c++ python3-devel"; \
	    echo "  macOS:           xcode-select --install"; exit 1; }
	@test -f "$$($(PYTHON) -c 'import sysconfig; print(sysconfig.get_path("include"))')/Python.h" || { \
	    echo "Python's headers are missing. Install python3-dev (Debian, Ubuntu) or python3-devel (Fedora)."; exit 1; }
	@test -x "$(BIN)/pip" || $(PYTHON) -m venv "$(VENV)" || { \
	    echo "No virtual environment could be made. On Debian and Ubuntu, install python3-venv."; exit 1; }
	@echo "Installing Hashprint into $(VENV). The first time takes a few minutes."
	@"$(BIN)/python" -m pip install --quiet --only-binary essentia --editable ".[dev,essentia]" 2>/dev/null || { \
	    "$(BIN)/python" -m pip install --quiet --editable ".[dev]" && \
	    echo "Essentia could not be installed on this machine. Everything but tempo and key works without it."; }
	@# As pip does for other packages. Where Python may not write here, each start would otherwise compile them.
	@"$(BIN)/python" -m compileall -q bot index hashprint cython_ext
	@touch "$@"
