"""Imports point one way, in the order that docs/architecture.md gives."""

import ast
import re
from pathlib import Path

ROOT = Path(__file__).parent.parent
PACKAGE = ROOT / "src/satcount"
PEERS = {"pyganak", "pyapproxmc", "py_d4"}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def documented_order(heading):
    section = (ROOT / "docs/architecture.md").read_text().partition(heading)[2].partition("\n#")[0]
    cells = re.findall(r"^\| (`.*?) \|", section, re.MULTILINE)
    return re.findall(r"`(\w+)/?`", " ".join(cells))


def test_python_modules_import_only_from_earlier_ones():
    order = ["_native", *documented_order("## Python")]
    for path in PACKAGE.rglob("*.py"):
        own = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for name in imported(path):
            package, _, rest = name.partition(".")
            assert package not in PEERS
            if package == "satcount" and rest and not own.startswith("__"):
                assert order.index(rest.partition(".")[0]) <= order.index(own), (path, name)


def test_only_the_bindings_know_python():
    for path in (ROOT / "native").rglob("*.?pp"):
        assert path.parent.name == "bindings" or not re.search(
            r"nanobind|Python\.h|bindings/", path.read_text()
        )
