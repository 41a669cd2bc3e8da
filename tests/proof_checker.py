"""A slow reading of the rules of SCPOG, which shares nothing with satcount's checker. It lists
every path through the graph, so it is for small formulas."""

import itertools


def _lists(words):
    numbers = list(map(int, words))
    assert numbers[-1] == 0
    return [list(run) for run in _between_zeros(numbers)]


def _between_zeros(numbers):
    start = 0
    for place, number in enumerate(numbers):
        if number == 0:
            yield numbers[start:place]
            start = place + 1


def _refutes(clauses, true, hints):
    true = set(true)
    for hint in hints[:-1]:
        [unit] = {x for x in clauses[hint] if -x not in true}
        assert unit not in true
        true.add(unit)
    return all(-x in true for x in clauses[hints[-1]])


def shown_models(text, inputs, size, shown):
    """Checks each step, and what the format's authors ask beyond that. Returns the assignments to
    the shown variables that the root has."""
    (_, root), *steps = map(str.split, text.splitlines())
    clauses, nodes, root, last = dict(enumerate(inputs, 1)), {}, int(root), None
    structural = set()
    for number, rule, *rest in steps:
        assert int(number) > max(clauses, default=0)
        first, *more = _lists(rest)
        if rule == "a":
            assert len(set(map(abs, first))) == len(first)
            assert _refutes(clauses, [-x for x in first], more[0])
            clauses[int(number)] = last = first
            continue
        node, children = first[0], first[1 : 3 if rule == "s" else None]
        assert node == size + 1 + len(nodes)
        assert all((abs(x) <= size and abs(x) not in shown) == (rule == "t") for x in children)
        nodes[node] = rule, children
        if rule == "s":
            assert structural.issuperset(first[3:]) and _refutes(clauses, children, first[3:])
            added = [[-node, *children], *([node, -x] for x in children)]
        elif rule == "p":
            added = [[node, *(-x for x in children)], *([-node, x] for x in children)]
        else:
            added = [[node]]
        clauses |= enumerate(added, int(number))
        structural.update(range(int(number), int(number) + len(added)))
    assert last == [root] * bool(root)

    def paths(node):
        if node not in nodes:
            return [(node,)]
        rule, children = nodes[node]
        if rule == "s":
            return paths(children[0]) + paths(children[1])
        return [sum(parts, ()) for parts in itertools.product(*map(paths, children))]

    models = []
    for path in paths(root) if root else ():
        assert len(set(map(abs, path))) == len(path)
        assert all(set(c) & set(path) or any(-x in c for x in c) for c in inputs)
        choices = ([x for x in (var, -var) if -x not in path] for var in shown)
        models += itertools.product(*choices)
    assert len(set(models)) == len(models)
    return models
