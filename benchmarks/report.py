"""The speed ratio, the checks on the counts, and the cactus plot."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean, geometric_mean

from scipy.stats import binomtest

from corpus import Entry
from satcount.batch.export import cactus_plot
from satcount.core.weights import exactly
from worker import Record

SHORTEST_SECONDS = 0.01


@dataclass(frozen=True)
class Line:
    """One file's records. A tool without an answer has None."""

    entry: Entry
    ours: Record | None
    peers: dict[str, Record | None]
    limit: float

    def _seconds(self, record: Record | None) -> float:
        return max(record["seconds"], SHORTEST_SECONDS) if record else 2 * self.limit

    @property
    def peer_answered(self) -> bool:
        return any(self.peers.values())

    @property
    def ratio(self) -> float:
        return min(map(self._seconds, self.peers.values())) / self._seconds(self.ours)

    def __str__(self) -> str:
        records = {"satcount": self.ours, **self.peers}
        times = (f"{tool} {r['seconds']:.3f}" if r else f"{tool} -" for tool, r in records.items())
        return f"{self.entry.name}: {', '.join(times)}"


def print_row(*cells: object) -> None:
    """Of a Markdown table."""
    texts = (f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells)
    print("|", " | ".join(texts), "|", flush=True)


def _disagrees(entry: Entry, record: Record | None, epsilon: float, digits: int = 9) -> bool:
    if record is None:
        return False
    return not entry.agrees(exactly(record["count"]), None if record["exact"] else epsilon, digits)


def _speed_table(lines: Sequence[Line]) -> list[str]:
    families = defaultdict(list)
    for line in lines:
        families[line.entry.family].append(line)
    table = [
        "| family | files | satcount answers | peers answer | ratio |",
        "|---|--:|--:|--:|--:|",
    ]

    def row(name: str, members: Sequence[Line], ratio: str) -> str:
        ours, theirs = sum(bool(m.ours) for m in members), sum(m.peer_answered for m in members)
        return f"| {name} | {len(members)} | {ours} | {theirs} | {ratio} |"

    means = []
    for family, members in families.items():
        ratios = [line.ratio for line in members if line.ours or line.peer_answered]
        means += [geometric_mean(ratios)] if ratios else []
        table.append(row(family, members, f"{means[-1]:.1f}" if ratios else "-"))
    return [*table, row("**all**", lines, f"**{geometric_mean(means):.3g}**" if means else "-")]


def _listed(title: str, lines: Sequence[Line]) -> str:
    return f"- {title}: {len(lines)}" + "".join(f"\n  - {line}" for line in lines)


def summary(name: str, lines: Sequence[Line], epsilon: float, delta: float) -> tuple[str, bool]:
    """The report, and whether satcount kept its promises."""
    bad = [line for line in lines if _disagrees(line.entry, line.ours, epsilon)]
    wrong = [line for line in bad if line.ours and line.ours["exact"]]
    outside = [line for line in bad if line not in wrong]
    estimated = [(line.entry, line.ours) for line in lines if line.ours and not line.ours["exact"]]
    errors = sorted(
        entry.error_in_bits(exactly(record["count"])) or 0
        for entry, record in estimated
        if entry.count is not None
    )

    text = [
        f"## {name}" + f", epsilon {epsilon}, delta {delta}" * bool(epsilon),
        "",
        *_speed_table(lines),
        "",
    ]
    text.append(_listed("Wrong exact counts", wrong))
    text.append(_listed(f"Outside the tolerance, of {len(estimated)} estimates", outside))
    if errors:
        text.append(
            f"- Observed error over {len(errors)} estimates with an exact reference: mean "
            f"{fmean(errors):.3f} bits, 90th percentile {errors[len(errors) * 9 // 10]:.3f}"
        )
    text.append(_listed("A peer was faster", [line for line in lines if line.ratio < 1]))
    for peer in lines[0].peers:
        # d4 prints weighted counts to six digits.
        off = [line for line in lines if _disagrees(line.entry, line.peers[peer], epsilon, 5)]
        text.append(_listed(f"{peer} disagreed with the reference", off))

    too_many = outside and binomtest(len(outside), len(estimated), delta, "greater").pvalue < 0.01
    return "\n".join(text) + "\n", not wrong and not too_many


def plot(name: str, lines: Sequence[Line], path: Path) -> None:
    records = {f"satcount {name}": [line.ours for line in lines]}
    records |= {peer: [line.peers[peer] for line in lines] for peer in lines[0].peers}
    seconds = {
        tool: [record["seconds"] for record in results if record]
        for tool, results in records.items()
    }
    cactus_plot(seconds, len(lines), lines[0].limit, path)
