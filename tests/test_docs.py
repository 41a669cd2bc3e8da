"""The manual's examples run, and it covers the registry."""

import doctest
import runpy
from pathlib import Path

import pytest

import satcount
from satcount.methods.registry import METHODS

ROOT = Path(__file__).parent.parent


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_python_examples(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    text = (ROOT / page).read_text().replace("```", "")
    outcome = doctest.DocTestRunner().run(
        doctest.DocTestParser().get_doctest(text, {}, page, page, 0)
    )
    assert outcome.attempted > 0 and outcome.failed == 0


def test_every_method_and_option_is_documented():
    page = (ROOT / "docs/methods.md").read_text()
    for method in METHODS.values():
        assert f"`{method.name}`" in page
        assert all(f"`--{option.name.replace('_', '-')}" in page for option in method.options)


def test_the_adder_example():
    result = satcount.count(ROOT / "examples/no-overflow.cnf")
    assert result.lower <= 2**32 * (2**32 + 1) // 2 <= result.upper


def test_the_colouring_example():
    ring = runpy.run_path(ROOT / "examples/colouring.py")["ring_colourings"]
    result = satcount.count(ring(12, 3))
    assert result.lower <= 2**12 + 2 <= result.upper
