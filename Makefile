# Each target makes the virtual environment that it needs.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
STUBS ?= .

.PHONY: up test lint proto

up: $(VENV)/.product
	@echo "For the other commands, in another terminal: . $(BIN)/activate"
	@exec $(BIN)/eegtwin up $(ARGS)

test: $(VENV)/.dev
	$(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder $(ARGS)

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/buf lint proto

# The stubs live in the bottom layer, while the service's name stays eegtwin.v1.
proto: $(VENV)/.dev
	$(BIN)/python -m grpc_tools.protoc -Iheadset_core/v1=proto/eegtwin/v1 \
		--python_out=$(STUBS) --pyi_out=$(STUBS) proto/eegtwin/v1/*.proto
	$(BIN)/python -m grpc_tools.protoc -Iheadset_core/v1=proto/eegtwin/v1 \
		--grpc_python_out=$(STUBS) proto/eegtwin/v1/headset.proto

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "eegtwin needs Python 3.11 or later: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.product: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -e '.[all]'
	@touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -e '.[dev]'
	@touch $@ $(VENV)/.product
