"""Fault trees against SCRAM, on one thread: the time for the top event's probability, and agreement
on that, on the importance of each event and on the number of minimal cut sets.

    python benchmarks/fault_trees.py race APPLICATIONS
    python benchmarks/fault_trees.py agree APPLICATIONS /usr/share/scram/input

Neither time includes starting or reading. SCRAM's is the one in its own report, since its start
varies by more than most trees take.
"""

import csv
import gzip
import math
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from xml.etree import ElementTree

import satcount
from journal import DEFAULT_FOLDER, Journal
from report import print_row

LIMIT = 60
EXAMPLES = [
    "BSCU/BSCU",
    "Baobab/baobab1 Baobab/baobab1-basic-events",
    "Baobab/baobab2 Baobab/baobab2-basic-events",
    "Chinese/chinese Chinese/chinese-basic-events",
    "Chinese/chinese Chinese/high-prob",
    "EventTrees/attack",
    "EventTrees/bcd",
    "EventTrees/gas_leak/gas_leak_reactive",
    "EventTrees/gas_leak/gas_leak_reactive EventTrees/gas_leak/gas_leak",
    "HIPPS/HIPPS",
    "Lift/lift",
    "SmallTree/SmallTree",
    "Theatre/theatre",
    "ThreeMotor/three_motor",
    "ThreeMotor/three_motor ThreeMotor/event_tree",
    "TwoTrain/two_train",
    "TwoTrain/common_cause",
    "TwoTrain/two_train TwoTrain/event_tree",
    "ne574/ne574",
]
MEASURES = {
    "MIF": "birnbaum",
    "CIF": "fussell_vesely",
    "DIF": "diagnosis",
    "RAW": "achievement_worth",
    "RRW": "reduction_worth",
}
MOST_LISTED = 600_000
"""SCRAM writes out each cut set, so it is asked for no more than these."""


def trees(folder: Path, scratch: Path) -> Iterator[tuple[Path, float | None, int | None]]:
    """Each uncompressed, with its reference probability and number of cut sets."""
    with open(folder / "manifest.tsv", newline="") as manifest:
        for row in csv.DictReader(manifest, delimiter="\t"):
            if row["file"].startswith("trees/"):
                path = scratch / Path(row["file"]).stem
                path.write_bytes(gzip.decompress((folder / row["file"]).read_bytes()))
                chance, _, total = row["expected"].partition(",")
                yield path, float(chance) if chance else None, int(total) if total else None


def scram(paths: list[Path], report: Path, *flags: str) -> bool:
    """Whether it has answered."""
    command = ["scram", "--bdd", "--probability", "true", *flags, "-o", report, *paths]
    try:
        return subprocess.run(command, capture_output=True, timeout=LIMIT).returncode == 0
    except subprocess.TimeoutExpired:
        return False


def least_time(run: Callable[[], float | None]) -> float | None:
    """A short run is repeated for a second."""
    started, times = time.perf_counter(), [run()]
    while times[0] is not None and time.perf_counter() < started + 1:
        times.append(run())
    return min(times)


def analysis_seconds(path: Path, report: Path) -> float | None:
    if not scram([path], report, "-l", "1"):
        return None
    return sum(float(x.text) for x in ElementTree.parse(report).find(".//calculation-time"))


def reading_seconds(path: Path) -> float:
    started = time.perf_counter()
    satcount.read(path)
    return time.perf_counter() - started


def race(scratch: Path, applications: str) -> None:
    peer, ratios = Journal(DEFAULT_FOLDER, "fault trees scram"), []
    count = partial(satcount.count, threads=1, timeout=LIMIT, memory="12G")
    print_row("tree", "reading, s", "satcount, s", "SCRAM, s", "ratio")
    for path, expected, _ in trees(Path(applications), scratch):
        model = satcount.read(path)
        if expected is None:
            print(path.stem, count(model, epsilon=0.01))
            continue

        def ours(model=model, expected=expected) -> float | None:
            result = count(model, epsilon=0)
            if result.guarantee != "exact":
                return None
            assert math.isclose(result.count, expected, rel_tol=1e-5), result
            return result.seconds

        by_scram = partial(least_time, partial(analysis_seconds, path, scratch / "report"))
        own, other = least_time(ours), peer.measured(path.stem, by_scram)
        ratios.append((other or 2 * LIMIT) / (own or 2 * LIMIT))
        print_row(path.stem, least_time(partial(reading_seconds, path)), own, other, ratios[-1])
    print(f"geometric mean: {geometric_mean(ratios):.3g}")


def event_name(element: ElementTree.Element) -> str:
    names = [member.get("name") for member in element.iter("basic-event")]
    return names[0] if len(names) == 1 else f"[{' '.join(names)}]"


def differences(model: satcount.Formula, report: Path, *, has_cut_sets: bool) -> Iterator[str]:
    """One text for each figure of SCRAM's, which is empty if ours agrees."""

    def compared(what: str, ours: float, text: str, margin: float = 0) -> str:
        is_close = math.isclose(ours, float(text), rel_tol=2e-5, abs_tol=margin)
        return "" if is_close else f"{what}: {ours:.6g} against {text}"

    results = ElementTree.parse(report).find("results")
    for start in results.iter("initiating-event"):
        for sequence in start:
            name = f"{start.get('name')}.{sequence.get('name')}"
            yield compared(name, satcount.count(model, assume=[name]).count, sequence.get("value"))
    for top in results.iter("sum-of-products"):
        if (name := top.get("name")) and "initiating-event" not in top.attrib:
            ours = satcount.count(model, assume=[name], epsilon=0).count
            yield compared(name, ours, top.get("probability"))
            if has_cut_sets:
                total, theirs = satcount.cutsets(model, 0, assume=[name]).total, top.get("products")
                yield "" if total == int(theirs) else f"{name}: {total} cut sets against {theirs}"
    for table in results.iter("importance"):
        if "initiating-event" not in table.attrib:
            ours = satcount.importance(model, assume=[table.get("name")])
            for event in table:
                for key, field in MEASURES.items():
                    value = getattr(ours[name := event_name(event)], field)
                    if math.isfinite(value):  # SCRAM writes 0 for an infinite worth.
                        yield compared(f"{key} of {name}", value, event.get(key), 1e-14)


def agree(scratch: Path, applications: str, examples: str) -> None:
    cases = [([path], total) for path, _, total in trees(Path(applications), scratch)]
    cases += [([Path(examples, f"{name}.xml") for name in own.split()], 0) for own in EXAMPLES]
    print_row("model", "cut sets", "figures compared with SCRAM's", "differences")
    for paths, total in cases:
        model, report, sets = satcount.read(paths), scratch / "report", ""
        if total:
            found = satcount.cutsets(model, 0, timeout=LIMIT).total
            sets = "as the reference" if found == total else f"{found} against {total}"
        # It gives the importance of only those events that are in a cut set that it has listed.
        lists = total is not None and total <= MOST_LISTED
        flags = "--ccf", "true", "--importance", "true", "-l", "100" if lists else "3"
        if not scram(paths, report, *flags):
            print_row(paths[-1].stem, sets, "it has no answer", "")
            continue
        texts = list(differences(model, report, has_cut_sets=lists))
        unlike = [text for text in texts if text]
        print_row(paths[-1].stem, sets, len(texts), "; ".join([str(len(unlike)), *unlike[:3]]))


if __name__ == "__main__":
    warnings.simplefilter("ignore", satcount.InputWarning)
    with tempfile.TemporaryDirectory() as folder:
        {"race": race, "agree": agree}[sys.argv[1]](Path(folder), *sys.argv[2:])
