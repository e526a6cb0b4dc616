PYTHON ?= python3
PYTEST = .venv/bin/python -m pytest --numprocesses=2 --dist=loadgroup

.PHONY: run site test test-all lint lint-js mutants

run: .venv/.app
	.venv/bin/gsvt $(ARGS)

# Needs npm.
site: .venv/.app
	.venv/bin/gsvt site -o site $(ARGS)

test: .venv/.test
	$(PYTEST) -m "not exhaustive" $(ARGS)

# Adds WebKit, Firefox, axe-core, the keyboard, the projector and a failing network.
test-all: .venv/.test
	$(PYTEST) $(ARGS)

lint: .venv/.lint
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy

mutants: .venv/.test .venv/.mutants
	rm -rf mutants
	.venv/bin/mutmut run
	.venv/bin/mutmut results

# Needs Node.
lint-js:
	npx --yes oxlint@1.20.0 --deny-warnings gsvt_app

.venv/bin/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed. Name one, as in: make run PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/.app: pyproject.toml | .venv/bin/pip
	.venv/bin/python -m pip install --quiet --editable .
	@touch $@

.venv/.%: pyproject.toml | .venv/bin/pip
	.venv/bin/python -m pip install --quiet --editable '.[$*]'
	@touch $@
