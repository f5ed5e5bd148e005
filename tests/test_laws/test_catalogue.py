"""All that is special about a family stands in its one entry of the catalogue."""

import ast
import pickle
from pathlib import Path

import pytest
from numpy.testing import assert_allclose
from scipy import stats

import depgof
from depgof import _laws
from depgof._laws.catalogue.entries import ENTRIES
from depgof._laws.catalogue.lookup import as_distribution, entry_of
from support import scipy_family

LAWS = Path(_laws.__file__).parent
MODULES = {path.relative_to(LAWS).as_posix(): path for path in LAWS.rglob("*.py")}
FAMILIES = {"lognormal_mixture"} | {
    name
    for name, value in vars(stats).items()
    if isinstance(value, stats.rv_continuous | stats.rv_discrete)
}


def nodes(module):
    return ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8")))


def families_named(module):
    """By a string, by an import, or as an attribute of `stats` or `mixture`."""
    names = set()
    for node in nodes(module):
        match node:
            case (
                ast.Constant(value=name)
                | ast.alias(name=name)
                | ast.Attribute(value=ast.Name(id="stats" | "mixture"), attr=name)
            ):
                names.add(name)
    return names & FAMILIES


def test_only_the_catalogue_names_a_family():
    named = {module: names for module in MODULES if (names := families_named(module))}
    assert named.pop("mixture.py") == {"lognormal_mixture"}  # It is defined there.
    assert list(named) == ["catalogue/entries.py"]


def test_only_one_package_uses_scipys_private_names():
    def uses_them(module):
        attributes = (node for node in nodes(module) if isinstance(node, ast.Attribute))
        return any(a.attr[0] == "_" and ast.unparse(a.value).endswith("family") for a in attributes)

    assert {module.split("/")[0] for module in MODULES if uses_them(module)} == {"scipy"}


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry.name)
def test_each_entry_is_that_of_its_family_and_can_go_to_a_worker(entry):
    family = getattr(depgof.models, entry.name, None) or scipy_family(entry.name)
    assert entry_of(family) is entry
    copy = pickle.loads(pickle.dumps(as_distribution(family)))
    assert vars(copy.traits) == vars(entry)
    assert entry_of(copy.family) is entry


def test_family_with_another_support_is_not_taken_for_the_usual_one(rng):
    wide = type(stats.norm)(a=-50, b=50, name="wide")
    x = rng.normal(size=200)
    found = depgof.goodness_of_fit(wide, x, dependence="iid")
    assert_allclose(list(found.params.values()), [x.mean(), x.std()], atol=1e-4)
