"""How each reader's time grows with its input, and how soon it obeys a timeout.

python benchmarks/readers.py
"""

import io
import time

import satcount


def _lines(size, line):
    return "".join(map(line, range(1, size)))


def _group(size):
    return _lines(size + 1, lambda n: f'<feature name="f{n}"/>\n')


MODELS = {
    "OPB, a chain of clauses": lambda size: _lines(size, lambda n: f"+1 x{n} +1 x{n + 1} >= 1 ;\n"),
    "KNF, a chain": lambda size: (
        f"p knf {size} {size - 1}\n" + _lines(size, lambda n: f"k 1 {n} {n + 1} 0\n")
    ),
    "UVL, one alternative group": lambda size: (
        "features\n\tr\n\t\talternative\n" + _lines(size + 1, lambda n: f"\t\t\tf{n}\n")
    ),
    "UVL, a line of spaces": lambda size: f"namespace a{' ' * size}b\nfeatures\n\tr{' ' * size}\n",
    "FeatureIDE, one alternative group": lambda size: (
        f'<featureModel><struct><alt name="r">{_group(size)}</alt></struct></featureModel>'
    ),
    "AIGER, a chain": lambda size: (
        f"aag {2 * size} {size} 0 1 {size - 1}\n"
        + _lines(size + 1, lambda n: f"{2 * n}\n")
        + f"{4 * size - 2}\n"
        + _lines(size, lambda n: f"{2 * (size + n)} {2 * (size + n) - 2} {2 * n}\n")
    ),
    "SMT-LIB, a chain": lambda size: (
        _lines(size + 1, lambda n: f"(declare-const p{n} Bool)\n")
        + _lines(size, lambda n: f"(assert (or p{n} p{n + 1}))\n")
    ),
    "BIF, a chain": lambda size: (
        _lines(size + 1, lambda n: f"variable v{n} {{ type discrete [2] {{ a, b }}; }}\n")
        + "probability (v1) { table .5, .5; }\n"
        + _lines(size, lambda n: f"probability (v{n + 1} | v{n}) {{ (a) .1, .9; (b) .7, .3; }}\n")
    ),
    "XMLBIF, a chain": lambda size: (
        "<BIF><NETWORK><DEFINITION><FOR>v1</FOR><TABLE>.5 .5</TABLE></DEFINITION>"
        + _lines(
            size + 1,
            lambda n: (
                f"<VARIABLE><NAME>v{n}</NAME><OUTCOME>a</OUTCOME><OUTCOME>b</OUTCOME></VARIABLE>"
            ),
        )
        + _lines(
            size,
            lambda n: (
                f"<DEFINITION><FOR>v{n + 1}</FOR><GIVEN>v{n}</GIVEN>"
                "<TABLE>.1 .9 .7 .3</TABLE></DEFINITION>"
            ),
        )
        + "</NETWORK></BIF>"
    ),
    "Hugin, a chain": lambda size: (
        _lines(size + 1, lambda n: f"node v{n} {{ states = (a b); }}\n")
        + "potential (v1) { data = (.5 .5); }\n"
        + _lines(size, lambda n: f"potential (v{n + 1} | v{n}) {{ data = ((.1 .9) (.7 .3)); }}\n")
    ),
    "UAI, a chain": lambda size: (
        f"MARKOV\n{size}\n{'2 ' * size}\n{size - 1}\n"
        + _lines(size, lambda n: f"2 {n - 1} {n}\n")
        + "4 1 2 3 4\n" * (size - 1)
    ),
}


def seconds_for(text, timeout):
    started = time.perf_counter()
    result = satcount.count(io.StringIO(text), threads=1, timeout=timeout)
    return time.perf_counter() - started, result


def main():
    print("| model | 10,000 | 100,000 | latest stop after a timeout |\n|---|--:|--:|--:|")
    for name, make in MODELS.items():
        (small, _), (large, result) = (seconds_for(make(size), 60) for size in (10**4, 10**5))
        text, timeouts = make(10**5), [large * step / 8 for step in range(1, 8)]
        late = max(seconds_for(text, timeout)[0] - timeout for timeout in timeouts)
        mark = "" if result.guarantee == "exact" else f" ({result.guarantee})"
        print(f"| {name} | {small:.2f} s | {large:.2f} s{mark} | {late:.2f} s |", flush=True)


if __name__ == "__main__":
    main()
