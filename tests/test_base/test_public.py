"""Public objects have public names, plain pickles and complete docstrings."""

import copy
import inspect
import io
import pickle
import re

import numpy as np
import pytest
from numpy.testing import assert_equal

import depgof
import released
from support import doubts_allowed, run_python

PUBLIC = dict(released.public_objects())
FUNCTIONS = {name: value for name, value in PUBLIC.items() if inspect.isfunction(value)}
CLASSES = {name: value for name, value in PUBLIC.items() if inspect.isclass(value)}


class PublicOnly(pickle.Unpickler):
    def find_class(self, module, name):
        assert not (module.startswith("depgof") and "._" in module), (module, name)
        return super().find_class(module, name)


class Annotated(depgof.Kernel):
    pass


@doubts_allowed
@pytest.mark.parametrize("protocol", [0, pickle.HIGHEST_PROTOCOL])
def test_pickles_name_no_private_module_and_lose_nothing(protocol):
    pytest.importorskip("pandas")
    for x, expressions in released.specimens().values():
        expected = [released.read(x, expression) for expression in expressions]
        for twin in (PublicOnly(io.BytesIO(pickle.dumps(x, protocol))).load(), copy.deepcopy(x)):
            assert_equal([released.read(twin, expression) for expression in expressions], expected)
    PublicOnly(io.BytesIO(pickle.dumps(FUNCTIONS | CLASSES, protocol))).load()


@pytest.mark.parametrize("twin", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_copies_stay_read_only(rng, twin):
    panel = rng.normal(size=(200, 2))
    result = twin(depgof.goodness_of_fit("norm", panel))
    chi2, copula = twin(depgof.WeightedChi2([1, 2])), twin(depgof.self_copula(panel, 1))
    for array in (result.pvalue, result.params["loc"], chi2.weights, copula.values):
        assert not array.flags.writeable


def test_subclass_keeps_its_own_attributes():
    kernel = Annotated([[0.25]])
    kernel._author = "desk"
    loaded = pickle.loads(pickle.dumps(kernel))
    assert (type(loaded), loaded._author, loaded) == (Annotated, "desk", kernel)


def test_pickle_from_the_future_is_refused():
    version, state = depgof.Kernel.independent(3).__getstate__()
    with pytest.raises(ValueError, match=r"newer.*upgrade depgof"):
        depgof.Kernel.__new__(depgof.Kernel).__setstate__((version + 1, state))


def test_released_pickle_opens_before_depgof_is_imported():
    path = released.RELEASES / "0.1.0" / "warning.pickle"
    shown = run_python(f"import pickle; print(repr(pickle.load(open({str(path)!r}, 'rb'))))")
    assert shown == "TrendWarning('text')"


@pytest.mark.parametrize("name", FUNCTIONS)
def test_function_documents_its_parameters_its_result_and_its_use(name):
    text = inspect.getdoc(FUNCTIONS[name])
    section = re.search(r"^Parameters\n-+\n((?:.+\n)+)", text, re.MULTILINE)
    heads = re.findall(r"^(\S.*) : ", section[1], re.MULTILINE) if section else []
    documented = [parameter for head in heads for parameter in head.split(", ")]
    assert documented == list(inspect.signature(FUNCTIONS[name]).parameters)
    assert "\nReturns\n" in text
    assert re.search(rf">>> .*\b{FUNCTIONS[name].__name__}\(", text)


@pytest.mark.parametrize("name", CLASSES)
def test_class_and_its_methods_have_docstrings(name):
    assert not CLASSES[name].__doc__.startswith(f"{CLASSES[name].__name__}(")
    for member, value in inspect.getmembers(CLASSES[name]):
        if value is getattr(np.ndarray, member, None):  # Some of NumPy's have none.
            continue
        if member[0] != "_" and (inspect.isroutine(value) or isinstance(value, property)):
            assert inspect.getdoc(value), member


def test_import_without_docstrings():
    assert run_python("import depgof; print(depgof.kstest.__doc__)", PYTHONOPTIMIZE="2") == "None"
