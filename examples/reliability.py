"""Which links keep Seattle and New York joined on Abilene, the first backbone of Internet2?

    python examples/reliability.py [PLOT.svg]

The links are the real ones. Their chance of being down is made up.
"""

import sys

import satcount

ROUTES = [
    ["Seattle", "Denver", "Kansas City", "Indianapolis", "Chicago", "New York"],
    ["Seattle", "Sunnyvale", "Los Angeles", "Houston", "Atlanta", "Washington", "New York"],
    ["Sunnyvale", "Denver"],
    ["Kansas City", "Houston"],
    ["Indianapolis", "Atlanta"],
]
LINKS = [(route[i], route[i + 1]) for route in ROUTES for i in range(len(route) - 1)]


def plot(measures: satcount.Importances, path: str) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    axes.barh(list(measures), [100 * link.fussell_vesely for link in measures.values()])
    axes.set_xlabel("% of the risk that would go if the link never failed")
    axes.invert_yaxis()
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "satcount"}):
        figure.savefig(path, metadata={"Date": None} if path.endswith(".svg") else None)


if __name__ == "__main__":
    outage = satcount.disconnection(LINKS, ["Seattle", "New York"], failure=0.001)
    print(f"The coasts are cut apart with chance {float(satcount.count(outage).count):.3g}")
    if sys.argv[1:]:
        plot(satcount.importance(outage), sys.argv[1])
