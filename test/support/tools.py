"""Tests that need something which pip does not install."""

import os
import shutil

import pytest


def skip_outside_ci(reason):
    """Skip on a developer's machine; in CI, where everything is installed, fail."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


def require_tool(program, debian_package):
    """Return a program's path, or skip and say what to install."""
    path = shutil.which(program)
    if path is None:
        skip_outside_ci(f"needs {program}: apt install {debian_package}")
    return path
