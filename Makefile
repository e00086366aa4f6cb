# Each target builds .venv first if need be. `make paper CORES=8` sets the number of cores.
PYTHON ?= python3
CORES ?= all
REPRODUCE = @.venv/bin/python -m bdc_capacity reproduce --cores $(CORES)
JOBS = $(if $(filter all,$(CORES)),$(shell getconf _NPROCESSORS_ONLN),$(CORES))
FORMAL = @$(MAKE) --no-print-directory -C formal -j $(JOBS) PROCESSES=$(JOBS)

.PHONY: paper quick replay test test-fast long-checks lint benchmark venv
.PHONY: formal formal-published coq

paper: venv
	$(REPRODUCE)

quick: venv
	$(REPRODUCE) --preset quick

# Any other name is a target of the workflow, such as frontier, channels, verify or publish.
.DEFAULT:
	@$(MAKE) --silent venv
	$(REPRODUCE) $@

# Prove the headline bounds again, by programs that share nothing with the package. docs/replay.md
# lists the claims.
CHANNELS = results/published/certificates/channels
FINITE = results/published/certificates/finite
STATIONARY = results/published/certificates/stationary
replay: venv
	.venv/bin/python replay/source.py $(STATIONARY)/lower_0.5.json
	.venv/bin/python replay/output_code.py $(STATIONARY)/upper_0.5.json
	.venv/bin/python replay/runs.py $(STATIONARY)/runs_1.0.json
	.venv/bin/python replay/output_code.py $(STATIONARY)/upper_0.72.json
	.venv/bin/python replay/source.py $(STATIONARY)/lower_0.6.json
	.venv/bin/python replay/output_code.py results/published/certificates/nearby/upper_0.59.json
	.venv/bin/python replay/any_channel.py $(CHANNELS)/lower_q4_davey-mackay_0.1_0.0_0.0.json
	.venv/bin/python replay/any_channel.py $(CHANNELS)/upper_q4_davey-mackay_0.1_0.0_0.0.json
	.venv/bin/python replay/any_channel.py $(STATIONARY)/general_0.1.json
	.venv/bin/python replay/finite.py $(FINITE)/upper_q2_davey-mackay_0.2_0.0_0.0_length92_error0.2.npz

# Upper and lower bounds, checked by Coq's kernel, and tighter ones by the extracted checkers.
formal: coq venv
	$(FORMAL) kernel

formal-published: coq venv
	$(FORMAL) published

coq:
	@command -v coqc >/dev/null || { echo "Coq is needed for this target, and coqc was not found." \
	    "On Debian 12: apt install coq libcoq-core-ocaml-dev" >&2; exit 1; }

test: venv
	.venv/bin/python -m pytest

# Without the tests that run the workflow, and those marked slow. It reports the coverage.
test-fast: venv
	.venv/bin/python -m pytest -m 'not slow' --cov

long-checks:
	tests/long.sh

lint: venv
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy
	.venv/bin/snakefmt --check Snakefile workflow

# `make benchmark AGAINST=5f1bcad SUITES=paper` times that commit beside the working tree.
benchmark: venv
	.venv/bin/python benchmarks/run.py $(SUITES) $(if $(AGAINST),--against $(AGAINST))

venv: .venv/installed

.venv/installed: pyproject.toml constraints.txt | .venv/bin/pip
	.venv/bin/python -m pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@

.venv/bin/pip:
	@$(PYTHON) -c 'import sys; sys.exit(None if (3, 11) <= sys.version_info < (3, 14) else "Python 3.11 to 3.13 is needed; try make PYTHON=python3.13")'
	$(PYTHON) -m venv .venv
