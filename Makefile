PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
BENCH := .venv-bench

.PHONY: reports lab figures check-figures docs test lint bench lock

reports: $(READY)
	$(BIN)/relcore report $(ARGS)

lab: $(READY)
	$(BIN)/relcore lab $(ARGS)

figures: $(READY)
	$(BIN)/relcore figures $(ARGS)

check-figures: $(READY)
	$(BIN)/relcore figures --check $(ARGS)

docs: $(READY)
	$(BIN)/relcore report
	$(BIN)/python docs/generate.py reports/claims.json

test: $(READY)
	$(BIN)/pytest -n auto $(ARGS)

lint: $(READY)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

bench: $(BENCH)/.ready
	$(BENCH)/bin/python -m benchmarks $(ARGS)

# Needs uv. The lock names versions only, so that it installs from any package index.
lock:
	uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate \
		--extra dev --extra cluster pyproject.toml --output-file requirements.lock

$(READY): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit("relcore needs Python 3.11 or later: try make PYTHON=python3.12" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement requirements.lock
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	touch $@

# Peers come one by one, at the lock's versions if they can, so that one that fails is only skipped.
$(BENCH)/.ready: INSTALL := $(BENCH)/bin/python -m pip install --quiet
$(BENCH)/.ready: requirements.lock pyproject.toml
	$(PYTHON) -m venv $(BENCH)
	$(INSTALL) --constraint requirements.lock --editable .
	for peer in $$($(PYTHON) -c 'import tomllib; print(*tomllib.load(open("pyproject.toml", "rb"))["project"]["optional-dependencies"]["bench"])'); do \
		$(INSTALL) --constraint requirements.lock "$$peer" || $(INSTALL) --editable . "$$peer" \
			|| echo "$$peer cannot be installed, and will be skipped"; \
	done
	touch $@
