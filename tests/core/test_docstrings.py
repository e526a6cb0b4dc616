"""Every public name explains itself, and its examples run."""

import dataclasses
import doctest
import inspect
import re
from importlib import import_module

import public
import pytest


def resolved(module, name):
    if module == "gsvt_core.estimators":
        pytest.importorskip("sklearn")
    return getattr(import_module(module), name)


@pytest.mark.parametrize(("module", "name"), public.ALL)
def test_each_listed_name_has_a_docstring_of_its_own(module, name):
    found = resolved(module, name)
    assert not callable(found) or not (found.__doc__ or name + "(").startswith(name + "(")


@pytest.mark.parametrize(
    ("module", "name"), [each for each in public.MAIN if not each[1].isupper() or len(each[1]) < 5]
)
def test_every_parameter_is_described_and_the_examples_run(module, name):
    found = resolved(module, name)
    text = inspect.getdoc(found)
    if inspect.isfunction(found) or dataclasses.is_dataclass(found):
        headings = " ".join(re.findall(r"(?m)^([\w, ]+?)(?: : .*)?\n    ", text))
        wanted = {each for each in inspect.signature(found).parameters if each[0] != "_"}
        assert wanted <= set(re.findall(r"\w+", headings))
    runner = doctest.DocTestRunner()
    for test in doctest.DocTestFinder().find(found, globs=dict(vars(inspect.getmodule(found)))):
        runner.run(test)
    assert not runner.failures and (runner.tries or not inspect.isfunction(found))
