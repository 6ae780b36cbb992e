PYTHON ?= python3
BIN := .venv/bin
LOWEST := out/lowest
PYTEST := pytest --numprocesses auto --maxprocesses 4 --dist worksteal
RUST := Cargo.toml Cargo.lock $(shell find rust -name Cargo.toml -o -path '*/src/*' -name '*.rs')

.PHONY: build demo test test-lowest test-aarch64 lint bench docs pictures dist

# pip compiles what it installs, but not a checkout, which would then start slowly where Python may not write its cache.
build: .venv/built
	@$(BIN)/python -m compileall -q python/vario

demo: build
	$(BIN)/vario fit configs/oilsands.toml --out out/oilsands

test: build .venv/test
	cargo test
	$(BIN)/$(PYTEST)

test-lowest: .venv/ready
	$(PYTHON) -m venv --clear --without-pip $(LOWEST)
	$(BIN)/maturin build --release --quiet --out $(LOWEST)
	$(BIN)/python tests/lowest.py > $(LOWEST)/versions.txt
	$(BIN)/pip --python $(LOWEST) install --quiet --requirement $(LOWEST)/versions.txt --group test $(LOWEST)/*.whl
	$(LOWEST)/bin/$(PYTEST)

test-aarch64:
	tests/aarch64.sh

lint: build .venv/lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	cargo fmt --all --check
	PYO3_PYTHON=$(CURDIR)/$(BIN)/python cargo clippy --workspace --all-targets -- -D warnings
	RUSTDOCFLAGS='-D warnings' cargo doc --no-deps --quiet

bench: build .venv/bench
	$(BIN)/python tests/bench/run.py $(ONLY)

docs: build .venv/docs
	$(BIN)/python tests/docs/config_page.py
	$(BIN)/sphinx-build --fail-on-warning --fresh-env --quiet --doctree-dir out/doctrees docs out/site
	@echo "Open out/site/index.html"

pictures: build .venv/test
	$(BIN)/python tests/docs/figures.py
	$(BIN)/python tests/docs/editor_picture.py

dist: .venv/ready
	$(BIN)/maturin build --release --sdist --out dist

.venv/ready:
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet 'pip>=25.1' 'maturin>=1.9,<2'
	touch $@

.venv/built: .venv/ready pyproject.toml $(RUST)
	VIRTUAL_ENV=$(CURDIR)/.venv $(BIN)/maturin develop --release --quiet
	touch $@

.venv/test .venv/lint .venv/bench .venv/docs: .venv/ready pyproject.toml
	$(BIN)/pip install --quiet --group $(@F)
	touch $@
