"""The examples in the manual and in the docstrings run, and print what they claim."""

import doctest
import inspect
import re
import warnings

import numpy as np
import pytest

import depgof
import released
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PUBLIC = {
    name: value
    for name, value in released.public_objects()
    if (inspect.isclass(value) or inspect.isfunction(value)) and ">>>" in value.__doc__
}
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


class Runner(doctest.DocTestRunner):
    """A doubt is an error, except in an example whose comment says that it warns."""

    def report_start(self, out, test, example):
        action = "ignore" if "# Warns" in example.source else "error"
        warnings.simplefilter(action, depgof.DependenceWarning)


@pytest.mark.parametrize(
    "page", [p for p in PAGES if ">>>" in p.read_text("utf-8")], ids=lambda p: p.name
)
def test_manual(page, tmp_path, monkeypatch):
    pyplot = pytest.importorskip("matplotlib.pyplot")
    monkeypatch.chdir(tmp_path)
    examples = doctest.DocTestParser().get_doctest(page.read_text("utf-8"), {}, page.name, None, 0)
    failed = Runner(optionflags=FLAGS).run(examples).failed
    pyplot.close("all")
    assert failed == 0


@pytest.mark.parametrize("name", PUBLIC)
def test_docstring(name):
    namespace = {"depgof": depgof, "np": np}
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, namespace, name, None, 0)
    assert doctest.DocTestRunner(optionflags=FLAGS).run(example).failed == 0


def test_reference_lists_every_public_name():
    reference = (ROOT / "docs/reference.rst").read_text("utf-8")
    listed = re.findall(r"^(?:  |\.\. py:data::) ([\w.]+)$", reference, re.M)
    names = [name for name in depgof.__all__ if name not in ("models", "theory")]
    names += [f"{m}.{name}" for m in ("models", "theory") for name in getattr(depgof, m).__all__]
    assert sorted(listed) == sorted(names)
