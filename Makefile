# Each target sets up what it needs in .venv, and reinstalls Boresight when its source has changed.

PYTHON ?= python3
BIN := .venv/bin
SOURCES := pyproject.toml setup.py \
	$(shell find flight sim hil ground -type f -not -path '*/__pycache__/*')
# The stubs of a Raspberry Pi Pico's MicroPython.
RP2_STUBS := micropython-rp2-stubs==1.29.0.post1 micropython-stdlib-stubs==1.29.0.post2

.PHONY: run test lint validate clean

run: .venv/boresight.done  ## fly nine satellites for an orbit; ARGS="..." goes to `boresight run`
	$(BIN)/boresight run $(ARGS)

test: .venv/boresight.done .venv/test.done
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal $(ARGS)

lint: .venv/test.done .venv/lint.done build/rp2-stubs
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --config-file mypy-rp2.ini
	$(BIN)/lint-imports

validate: .venv/boresight.done .venv/test.done .venv/yamcs.done .venv/openc3.done  ## the long proofs behind docs/validation.md
	for script in $(filter-out %/fuzz.py,$(wildcard validation/*.py)); do \
		$(BIN)/python $$script || exit 1; \
	done

clean:
	rm -rf .venv build dist *.egg-info

$(BIN)/pip:
	$(PYTHON) -m venv .venv

# The wheel compiles on one core while pip fetches the libraries on another.
.venv/boresight.done: $(SOURCES) | $(BIN)/pip
	rm -rf build/lib* dist
	@echo "Compiling the pointing loop, which takes a minute or two..."
	@$(BIN)/pip wheel -q --no-deps --wheel-dir dist . & building=$$!; \
		$(MAKE) -s .venv/base.done $(if $(filter test,$(MAKECMDGOALS)),.venv/test.done); \
		fetched=$$?; wait $$building && exit $$fetched
	$(BIN)/pip install -qq --no-deps --force-reinstall dist/*.whl
	touch $@

# The libraries alone: the project's own (base), or with those of an extra.
.venv/%.done: pyproject.toml | $(BIN)/pip
	$(BIN)/python .ci/requirements.py $* > .venv/$*.txt
	$(BIN)/pip install -qq -r .venv/$*.txt
	touch $@

build/rp2-stubs: | $(BIN)/pip
	$(BIN)/pip install -qq --target $@ $(RP2_STUBS)
