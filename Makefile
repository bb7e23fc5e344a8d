PYTHON ?= python3
BIN := .venv/bin

# The ROS wheels set this guard, and a venv that inherits it cannot find its own libraries.
unexport _ROS_WHEELS_BOOTSTRAP_COMPLETE

# A sourced ROS install brings its own rclpy; anywhere else it comes from the [ros] extra.
ifdef ROS_DISTRO
VENV_FLAGS := --system-site-packages
else
ROS_EXTRA := ros
endif
comma := ,

.PHONY: install demo test lint

install: .venv/installed

demo: .venv/installed
	$(BIN)/bci-wheelchair demo $(ARGS)

test: .venv/installed-dev
	$(BIN)/pytest -n 2 --dist worksteal $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV_FLAGS) .venv

.venv/installed: setup.py | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.$(if $(ROS_EXTRA),[$(ROS_EXTRA)])'
	touch $@

.venv/installed-dev: setup.py | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev$(if $(ROS_EXTRA),$(comma)$(ROS_EXTRA))]'
	touch $@ .venv/installed
