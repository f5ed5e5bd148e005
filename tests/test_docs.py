"""The examples in the manual and in the docstrings run, and print what they claim."""

import doctest
import importlib
import pkgutil

import numpy as np
import pytest

import depgof
from support import ROOT, doubts_allowed

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


@doubts_allowed
@pytest.mark.parametrize(
    "page", [p for p in PAGES if ">>>" in p.read_text("utf-8")], ids=lambda p: p.name
)
def test_manual(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert doctest.testfile(str(page), False, optionflags=FLAGS, encoding="utf-8").failed == 0


def test_docstrings():
    modules = [
        importlib.import_module(m.name) for m in pkgutil.walk_packages(depgof.__path__, "depgof.")
    ]
    results = [doctest.testmod(m, extraglobs={"np": np}, optionflags=FLAGS) for m in modules]
    assert sum(result.attempted for result in results) > 10
    assert sum(result.failed for result in results) == 0


def test_reference_lists_every_public_name():
    reference = (ROOT / "docs/reference.md").read_text("utf-8")
    names = [*depgof.__all__, *depgof.models.__all__, *depgof.theory.__all__]
    assert [name for name in names if f"`{name}" not in reference] == []
