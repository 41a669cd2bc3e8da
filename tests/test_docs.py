"""The manual's examples run, and it covers the registry."""

import doctest
import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

import satcount
from satcount.api import choices, configuration, counting, reliability
from satcount.calls.registry import METHODS

ROOT = Path(__file__).parent.parent


PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if re.search(r"^(>>>|\$) ", page.read_text("utf-8"), re.MULTILINE)],
    ids=lambda page: page.stem,
)
def test_the_examples_of_a_page(page, tmp_path, monkeypatch, cli):
    """A block with a title is saved under that name. In what is expected, `...` is any text."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    sessions, matches = "", doctest.OutputChecker().check_output
    for language, title, text in BLOCK.findall(page.read_text("utf-8")):
        if title:
            Path(title).write_text(text)
        elif language == "console":
            command, _, expected = text.partition("\n")
            _, out, err = cli(*shlex.split(command.removeprefix("$ satcount ")))
            assert matches(expected, out, doctest.ELLIPSIS), (command, out, err)
        elif ">>> " in text:
            sessions += text + "\n"
    test = doctest.DocTestParser().get_doctest(sessions, {}, page.name, str(page), 0)
    report = []
    assert not doctest.DocTestRunner().run(test, out=report.append).failed, "".join(report)


@pytest.mark.parametrize("module", [choices, configuration, counting, reliability])
def test_the_examples_in_docstrings(module):
    outcome = doctest.testmod(module)
    assert outcome.attempted and not outcome.failed


def test_the_api_page_has_every_public_name():
    assert set(re.findall(r"::: satcount\.(\w+)\n", (ROOT / "docs/api.md").read_text())) == set(
        satcount.__all__
    )


def test_the_citation_has_the_version():
    assert f"\nversion: {satcount.__version__}\n" in (ROOT / "CITATION.cff").read_text()


def test_every_method_and_option_is_documented():
    page = (ROOT / "docs/methods.md").read_text()
    for method in METHODS.values():
        assert f"`{method.name}`" in page
        assert all(f"`--{option.name.replace('_', '-')}" in page for option in method.options)


def test_the_adder_example():
    result = satcount.count(ROOT / "examples/no-overflow.cnf")
    assert result.lower <= 2**32 * (2**32 + 1) // 2 <= result.upper


@pytest.mark.usefixtures("clock_of_polls")
def test_the_sudoku_example():
    result = satcount.count(ROOT / "examples/sudoku.opb", timeout=2, delta=0.01)
    assert not result.complete and 0 < result.lower <= 6670903752021072936960 <= result.upper


def test_the_latin_squares_example():
    result = satcount.count(ROOT / "examples/latin-squares.opb")
    assert result.lower <= 5524751496156892842531225600 <= result.upper


def test_the_colouring_example():
    ring = runpy.run_path(ROOT / "examples/colouring.py")["ring_colourings"]
    result = satcount.count(ring(12, 3))
    assert result.lower <= 2**12 + 2 <= result.upper


def test_the_bayesian_network_example(capsys):
    runpy.run_path(ROOT / "examples/bayesian_network.py")
    chances = [line.split()[-1] for line in capsys.readouterr().out.splitlines()]
    # .3 * .1 * .95 + .3 * .9 * .6 + .7 * .1 * .8 + .7 * .9 * .05 = .0285 + .162 + .056 + .0315
    assert chances == ["0.278", f"{0.0845 / 0.278:.4f}", f"{0.0285 / 0.1905:.4f}"]


def test_the_reliability_example(capsys, monkeypatch, tmp_path):
    monkeypatch.setattr("sys.argv", ["", str(plot := tmp_path / "plot.svg")])
    runpy.run_path(ROOT / "examples/reliability.py", run_name="__main__")
    # Eight pairs of links cut the coasts apart.
    assert capsys.readouterr().out.endswith(" 8e-06\n")
    assert "Seattle-Denver" in plot.read_text()


def test_the_leakage_example():
    outputs = runpy.run_path(ROOT / "examples/leakage.py")["outputs"]
    assert outputs(12).count == len({x & x >> 1 for x in range(2**12)})


def test_the_configuration_example(capsys):
    runpy.run_path(ROOT / "examples/configuration.py")
    # Three frames-and-racks with four choices of lights, and those and cargo with two and a motor.
    assert capsys.readouterr().out.startswith(f"{3 * 4 + 4 * 2} bikes can be built, and 2 carry")
