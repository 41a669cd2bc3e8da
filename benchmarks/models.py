"""Models in other formats than DIMACS: their reference answers, and races from file to answer.

python benchmarks/models.py MODELS satcount pyagrum pgmpy flamapy z3+pyganak z3+pyapproxmc

MODELS has a manifest.tsv with the columns file, kind and expected. Results are kept as they come.
Without tools, it only reports.
"""

import argparse
import csv
import gzip
import json
import math
import subprocess
import sys
import tempfile
from collections import defaultdict
from functools import partial
from pathlib import Path
from statistics import geometric_mean

from journal import DEFAULT_FOLDER, Journal
from report import print_row

LIMIT, SHORTEST = 60, 0.01
PEERS = {
    "pyagrum": "bif",
    "pgmpy": "bif",
    "flamapy": "uvl",
    "z3+pyganak": "smt",
    "z3+pyapproxmc": "smt",
}
RACES = {
    "pyagrum": ["pyagrum"],
    "pgmpy": ["pgmpy"],
    "flamapy": ["flamapy"],
    "Z3 and a counter": ["z3+pyganak", "z3+pyapproxmc"],
}


def measure(python: str, tool: str, path: Path, folder: str) -> dict | None:
    """Every tool gets a file that is not compressed. None if it had no answer in time."""
    with tempfile.TemporaryDirectory() as scratch:
        plain = Path(scratch, path.name.removesuffix(".gz"))
        plain.write_bytes(
            gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
        )
        task = json.dumps([tool, folder, str(plain), str(path.with_suffix(".evid")), LIMIT])
        child = subprocess.run(
            [python, Path(__file__).with_name("model_tools.py"), task],
            capture_output=True,
            text=True,
        )
    if child.returncode > 0 and (tool == "satcount" or "ModuleNotFound" in child.stderr):
        raise RuntimeError(f"{tool} failed on {path}:\n{child.stderr}")
    return json.loads(child.stdout.splitlines()[-1]) if child.returncode == 0 else None


def bits_allowed(record: dict) -> float:
    return 0 if record.get("exact", True) else math.log2(1.8)


def agrees(row: dict, record: dict, models: Path) -> bool:
    answer, expected = record["answer"], row["expected"]
    if row["kind"] == "marginals":
        with open(models / expected, newline="") as table:
            return all(
                abs(answer[name][state] - float(share)) < 1e-6
                for name, state, share in list(csv.reader(table))[1:]
            )
    if row["kind"] == "log10":
        digits = 10 ** (math.floor(math.log10(abs(float(expected)))) - 5)
        return abs(answer - float(expected)) <= digits + bits_allowed(record) * math.log10(2)
    pairs = zip(answer.split(","), expected.split(","), strict=True)
    return all(close(ours, theirs, bits_allowed(record)) for ours, theirs in pairs)


def close(one: str, other: str, bits: float) -> bool:
    return one == other or (
        bits > 0
        and "0" not in (one, other)
        and abs(math.log2(int(one)) - math.log2(int(other))) <= bits
    )


def report(rows: dict[str, list[dict]], of: dict[str, Journal], models: Path) -> None:
    ours = of["satcount"]
    print_row(
        "format",
        "files",
        "answered",
        "exactly",
        "with a reference",
        "that agree",
        "slowest encoding, s",
    )
    for folder, own in rows.items():
        done = [(row, record) for row in own if (record := ours.get(row["file"]))]
        known = [
            (row["file"], agrees(row, record, models)) for row, record in done if row["expected"]
        ]
        exact = sum(record.get("exact", True) for _, record in done)
        slowest = max((record["encoding"] for _, record in done), default=0)
        print_row(
            folder, len(own), len(done), exact, len(known), sum(ok for _, ok in known), slowest
        )
        for name in (name for name, ok in known if not ok):
            print("differs from its reference:", name)

    def seconds(record: dict | None) -> float:
        return max(record["seconds"], SHORTEST) if record else 2 * LIMIT

    print_row("against", "files", "satcount answers", "peer answers", "peer faster", "ratio")
    for title, tools in RACES.items():
        files = [row["file"] for row in rows[PEERS[tools[0]]] if row["file"] in of[tools[0]]]
        best = {name: min((of[tool].get(name) for tool in tools), key=seconds) for name in files}
        ratios = [
            seconds(best[name]) / seconds(ours.get(name))
            for name in files
            if best[name] or ours.get(name)
        ]
        answers = (sum(bool(side.get(name)) for name in files) for side in (ours, best))
        print_row(
            title, len(files), *answers, sum(r < 1 for r in ratios), geometric_mean(ratios or [1])
        )
        for name, tool in ((name, tool) for name in files for tool in tools if ours.get(name)):
            theirs = of[tool].get(name)
            if (
                theirs
                and "answer" in theirs
                and not close(
                    ours[name]["answer"],
                    theirs["answer"],
                    bits_allowed(ours[name]) + bits_allowed(theirs),
                )
            ):
                print(f"differs from {tool}:", name)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", type=Path)
    parser.add_argument("tools", nargs="*", help=", ".join(["satcount", *PEERS]))
    parser.add_argument(
        "--only", default="", metavar="TEXT", help="only files with this in their name"
    )
    parser.add_argument("--python", default=sys.executable, help="for peers in another environment")
    parser.add_argument("--out", type=Path, default=DEFAULT_FOLDER)
    arguments, rows = parser.parse_args(), defaultdict(list)
    with open(arguments.models / "manifest.tsv", newline="") as manifest:
        for row in csv.DictReader(manifest, delimiter="\t"):
            rows[row["file"].partition("/")[0]].append(row)
    of = {tool: Journal(arguments.out, f"models {tool}") for tool in ("satcount", *PEERS)}
    for tool in arguments.tools:
        for folder in [PEERS[tool]] if tool in PEERS else rows:
            for name in (row["file"] for row in rows[folder] if arguments.only in row["file"]):
                of[tool].measured(
                    name, partial(measure, arguments.python, tool, arguments.models / name, folder)
                )
    report(rows, of, arguments.models)


if __name__ == "__main__":
    main()
