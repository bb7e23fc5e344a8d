import re
import shutil
import subprocess
import sys
import zipfile

from bci_wheelchair_bringup.nodes import NODE_PACKAGES
from support.data import ROOT


def test_the_wheel_holds_every_source_and_shared_file_and_an_executable_for_each_node(tmp_path):
    source = shutil.copytree(
        ROOT,
        tmp_path / "source",
        ignore=shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "install", "log"),
    )
    build = f"from setuptools import build_meta; build_meta.build_wheel({str(tmp_path)!r})"
    expected = [
        path.relative_to(source).as_posix()
        for pattern in ("bci_wheelchair_*", "config", "launch", "urdf", "worlds")
        for folder in source.glob(pattern)
        for path in folder.rglob("*")
        if path.is_file()
    ]
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        packed = {re.sub(".*/share/bci_wheelchair/", "", name) for name in wheel.namelist()}
        scripts = wheel.read(
            next(name for name in packed if name.endswith("entry_points.txt"))
        ).decode()
    assert set(expected) - packed == set()
    for node, package in NODE_PACKAGES.items():
        assert f"{node}_node = {package}.node:main" in scripts
