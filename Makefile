# Each target sets up its own virtual environment: on the sourced ROS 2 if there is one, and
# otherwise with the Jazzy wheels. PYTHON=path chooses the interpreter.

# Started from a Python that has the wheels, these point at that Python's libraries.
ifdef _ROS_WHEELS_BOOTSTRAP_COMPLETE
unexport _ROS_WHEELS_BOOTSTRAP_COMPLETE LD_LIBRARY_PATH
endif

# Packages are installed uncompiled, which is quicker, so Python must keep what it compiles.
unexport PYTHONDONTWRITEBYTECODE

# With -S Python sees only PYTHONPATH, which is where a sourced ROS puts rclpy.
SOURCED_ROS := $(or $(ROS_DISTRO),$(shell python3 -S -c \
	"import importlib.util as u; print('sourced' if u.find_spec('rclpy') else '')"))

ifeq ($(SOURCED_ROS),)
VENV ?= .venv
PYTHON ?= $(shell sh .ci/find-python 3.11 3.12)
NO_PYTHON := source ROS 2, or install Python 3.11 or 3.12, which the ROS wheels need
PROJECT := .[ros]
else
VENV ?= .venv-$(SOURCED_ROS)
PYTHON ?= $(shell for python in python3 /usr/bin/python3; do \
	$$python -c "import rclpy" 2>/dev/null && echo $$python && break; done)
NO_PYTHON := ROS 2 is sourced, but no python3 can import rclpy; set PYTHON to the one that can
VENV_OPTIONS := --system-site-packages
PROJECT := .
endif

INSTALL := $(VENV)/bin/python -m pip install --quiet --disable-pip-version-check --no-compile

.PHONY: demo mission test bench lint

# A simulated vehicle, or LOG=path, into the real node. ARGS takes replay's -p and --column.
demo: $(VENV)/.installed
	@$(VENV)/bin/python -m flow_estimator.examples.demo $(if $(LOG),"$$LOG") $(ARGS)

# A simulated AUV orbits eight targets, steered by the orbit planner. It draws mission.png.
mission: $(VENV)/.installed
	@$(VENV)/bin/python -m flow_estimator.examples.mission $(ARGS)

# The pytest plugins of a sourced ROS do not load under a recent pytest, and none is needed.
# JOBS=0 runs the tests in one process.
JOBS ?= auto
test: $(VENV)/.installed-dev
	PYTEST_DISABLE_PLUGIN_AUTOLOAD=1 $(VENV)/bin/python -m pytest --all-packages \
		-p xdist -n $(JOBS) --maxprocesses 4 --dist worksteal $(ARGS)

# A figure past its limit, or missing data, fails the run. The other benchmarks still run.
BENCHMARKS ?= real_logs outage multirotor "accuracy own fresh" properties flow_map map_ahead \
	forecast forecast_cost paths mission smoother speed node
bench: $(VENV)/.installed-bench
	@status=0; for name in $(BENCHMARKS); do \
		$(VENV)/bin/python -m benchmarks.$$name || status=1; done; exit $$status

lint: $(VENV)/.installed-dev
	$(VENV)/bin/python -m ruff check .
	$(VENV)/bin/python -m ruff format --check .
	$(VENV)/bin/python -m mypy

$(VENV)/.installed: setup.py package.xml
	@echo "Setting up $(VENV) with $(if $(SOURCED_ROS),the sourced ROS 2,the ROS 2 Jazzy wheels)"
	@"$(or $(PYTHON),$(error $(NO_PYTHON)))" -m venv $(VENV_OPTIONS) $(VENV)
	@$(INSTALL) --editable "$(PROJECT)"
	@touch $@

$(VENV)/.installed-dev: $(VENV)/.installed
	@$(INSTALL) --editable ".[dev]"
	@touch $@

$(VENV)/.installed-bench: $(VENV)/.installed-dev
	@$(INSTALL) --editable ".[bench]"
	@touch $@
