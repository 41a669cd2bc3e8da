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


def test_the_bayesian_network_example(capsys):
    runpy.run_path(ROOT / "examples/bayesian_network.py")
    chances = [line.split()[-1] for line in capsys.readouterr().out.splitlines()]
    # .3 * .1 * .95 + .3 * .9 * .6 + .7 * .1 * .8 + .7 * .9 * .05 = .0285 + .162 + .056 + .0315
    assert chances == ["0.278", f"{0.0845 / 0.278:.4f}", f"{0.0285 / 0.1905:.4f}"]


def test_the_reliability_example(capsys):
    example = runpy.run_path(ROOT / "examples/reliability.py", run_name="__main__")
    p, bridge = Fraction(9, 10), ["sa", "sb", "ab", "at", "bt"]
    failure = satcount.count(example["cut_off"](bridge, "s", "t", "0.9"), "exact").count
    assert 1 - failure == 2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5
    # Either corner alone is cut off with chance 0.01.
    assert 0.97 < float(capsys.readouterr().out.split()[-1]) < 0.99**2


def test_the_leakage_example():
    outputs = runpy.run_path(ROOT / "examples/leakage.py")["outputs"]
    assert outputs(12).count == len({x & x >> 1 for x in range(2**12)})


def test_the_configuration_example(capsys):
    runpy.run_path(ROOT / "examples/configuration.py")
    # Three frames-and-racks with four choices of lights, and those and cargo with two and a motor.
    assert capsys.readouterr().out.startswith(f"{3 * 4 + 4 * 2} bikes can be built, and 2 carry")
