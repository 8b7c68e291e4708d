"""The package, image, wrappers, citation file and docs share one version number."""

import re
import shutil
import subprocess
import sys

import pytest

from dnds_tool.version import __version__
from scripts.set_version import FIELDS, ROOT, SOURCE, files, rewrites

SCRIPT = "scripts/set_version.py"


@pytest.fixture
def copy(tmp_path):
    for name in [*files(ROOT), SCRIPT]:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, tmp_path / name)
    return tmp_path


def set_version(root, *arguments):
    command = [sys.executable, root / SCRIPT, *arguments]
    return subprocess.run(command, capture_output=True, text=True)


def contents(root):
    return {name: (root / name).read_text(encoding="utf-8") for name in files(root)}


def test_no_file_names_another_version():
    assert [name for name, _ in rewrites(ROOT, __version__)] == [], f"run {SCRIPT}"


def test_a_new_version_leaves_no_trace_of_the_old(copy):
    done = set_version(copy, "99.8.7rc1")
    assert done.returncode == 0, done.stderr
    assert set(FIELDS) <= set(done.stdout.split())
    old = re.compile(rf"(?<![\d.]){re.escape(__version__)}(?!\.?\d)")
    assert [name for name, text in contents(copy).items() if old.search(text)] == []


def test_the_version_is_copied_from_its_one_place(copy):
    set_version(copy, "99.8.7")
    shutil.copy(ROOT / SOURCE, copy / SOURCE)
    assert "containers/Dockerfile" in dict(rewrites(copy, __version__))
    assert set_version(copy).returncode == 0
    assert contents(copy) == contents(ROOT)


def test_a_malformed_version_changes_nothing(copy):
    done = set_version(copy, "1.2")
    assert done.returncode == 2
    assert "'1.2' is not a version" in done.stderr
    assert contents(copy) == contents(ROOT)
