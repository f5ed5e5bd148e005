"""The examples in the manual and in the docstrings run, and print what they claim."""

import doctest
import inspect

import numpy as np
import pytest

import depgof
import released
from support import ROOT, doubts_allowed

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PUBLIC = {
    name: value
    for name, value in released.public_objects()
    if (inspect.isclass(value) or inspect.isfunction(value)) and ">>>" in value.__doc__
}
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


@doubts_allowed
@pytest.mark.parametrize(
    "page", [p for p in PAGES if ">>>" in p.read_text("utf-8")], ids=lambda p: p.name
)
def test_manual(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert doctest.testfile(str(page), False, optionflags=FLAGS, encoding="utf-8").failed == 0


@pytest.mark.parametrize("name", PUBLIC)
def test_docstring(name):
    namespace = {"depgof": depgof, "np": np}
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, namespace, name, None, 0)
    assert doctest.DocTestRunner(optionflags=FLAGS).run(example).failed == 0


def test_reference_lists_every_public_name():
    reference = (ROOT / "docs/reference.md").read_text("utf-8")
    names = [*depgof.__all__, *depgof.models.__all__, *depgof.theory.__all__]
    assert [name for name in names if f"`{name}" not in reference] == []
