PYTHON ?= python3
BIN := .venv/bin

# The ROS wheels set this guard, and a venv that inherits it cannot find its own libraries.
unexport _ROS_WHEELS_BOOTSTRAP_COMPLETE

# A sourced ROS install brings its own rclpy; anywhere else it comes from the [ros] extra.
ifdef ROS_DISTRO
VENV_FLAGS := --system-site-packages
# Its compiled modules were built for the system's NumPy, which pip must therefore not replace.
KEEP_NUMPY := numpy==$(shell $(PYTHON) -c 'import numpy; print(numpy.__version__)')
else
ROS_EXTRA := ros
endif
comma := ,
GAZEBO := $(or $(BCI_WHEELCHAIR_GAZEBO),$(or $(XDG_CACHE_HOME),$(HOME)/.cache)/bci_wheelchair/gazebo)
RELAY := bci_wheelchair_control/bases/gazebo_relay.py
NODE_TESTS := $(shell find test -name 'test_*node.py') test/interfaces/ros

.PHONY: install demo demo-gazebo demo-film gazebo test test-quick test-gazebo test-jazzy lint

install: .venv/installed

demo: .venv/installed
	$(BIN)/bci-wheelchair demo $(ARGS)

demo-gazebo: .venv/installed gazebo
	@$(BIN)/bci-wheelchair demo --gazebo $(ARGS)

# A Gazebo that is on the PATH is used if it has Python bindings. Otherwise this installs 3 GB.
gazebo:
	@for python in "$(GAZEBO)/bin/python3" "$$(dirname "$$(command -v gz)")/python3" /usr/bin/python3; do \
		{ test -x "$(GAZEBO)/bin/gz" || command -v gz; } >/dev/null && \
		"$$python" -I $(RELAY) 2>/dev/null && exit 0; \
	done; \
	command -v micromamba >/dev/null || \
		{ echo "Gazebo is installed with micromamba, which was not found: install either." >&2; exit 2; }; \
	echo "Installing Gazebo in $(GAZEBO)" >&2; \
	micromamba create --yes --quiet --prefix "$(GAZEBO)" --override-channels --channel conda-forge \
		gz-sim9 gz-transport14-python gz-msgs11-python mesalib python=3.11 >&2

demo-film: .venv/installed-dev
	$(BIN)/python -m benchmarks.demo_film docs/images/demo.gif

# More workers than cores, since the tests of live nodes mostly wait.
test: .venv/installed-dev
	$(BIN)/pytest -n 4 --dist worksteal -m 'not gazebo' $(ARGS)

test-quick: .venv/installed-dev
	$(BIN)/pytest -n 2 --dist worksteal -m 'not graph and not slow' $(ARGS)

# One at a time, since Gazebo must keep up with real time.
test-gazebo: .venv/installed-dev gazebo
	$(BIN)/pytest -m gazebo test/simulation/test_gazebo.py $(ARGS)

test-jazzy: .venv-jazzy/installed
	.venv-jazzy/bin/pytest -n 3 --dist worksteal -k 'not tiring' $(NODE_TESTS) $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV_FLAGS) .venv

.venv/installed: setup.py | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.$(if $(ROS_EXTRA),[$(ROS_EXTRA)])' $(KEEP_NUMPY)
	touch $@

.venv/installed-dev: setup.py | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev$(if $(ROS_EXTRA),$(comma)$(ROS_EXTRA))]' $(KEEP_NUMPY)
	touch $@ .venv/installed

.venv-jazzy/installed: setup.py
	$(PYTHON) -m venv .venv-jazzy
	.venv-jazzy/bin/pip install --quiet --no-compile --editable '.[jazzy,test]'
	touch $@
