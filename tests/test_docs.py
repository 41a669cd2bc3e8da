"""The manual's examples run, and it covers the registry."""

import doctest
import runpy
from fractions import Fraction
from pathlib import Path

import pytest

import satcount
from satcount.calls.registry import METHODS

ROOT = Path(__file__).parent.parent


@pytest.mark.parametrize(
    "page",
    ["README.md", "docs/python.md", "docs/circuits.md", "docs/samples.md", "docs/switching.md"],
)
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


def test_the_bayesian_network_example():
    example = runpy.run_path(ROOT / "examples/bayesian_network.py")
    circuit = satcount.compile(example["network"]())
    load, disk, slow = 1, 2, 3
    # .3 * .1 * .95 + .3 * .9 * .6 + .7 * .1 * .8 + .7 * .9 * .05 = .0285 + .162 + .056 + .0315
    assert circuit.count([slow]) == Fraction("0.278")
    assert circuit.marginals([slow])[disk] == pytest.approx((0.0285 + 0.056) / 0.278)
    assert circuit.marginals([slow, load])[disk] == pytest.approx(0.0285 / (0.0285 + 0.162))


def test_the_reliability_example():
    example = runpy.run_path(ROOT / "examples/reliability.py")
    p = Fraction(9, 10)
    bridge = satcount.count(example["connected"](example["BRIDGE"], "s", "t"))
    assert bridge.count == 2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5


def test_the_leakage_example():
    program = runpy.run_path(ROOT / "examples/leakage.py")["program"]
    assert satcount.count(program(12), "exact").count == len({x & x >> 1 for x in range(2**12)})


def test_the_configuration_example(capsys):
    runpy.run_path(str(ROOT / "examples/configuration.py"), run_name="__main__")
    # Three screen-and-pen choices, times 2 small builds, 2 large basic ones and 5 large fast ones.
    assert capsys.readouterr().out.startswith("27 laptops can be built, 3 with a graphics card.")
