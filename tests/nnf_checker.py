"""Reads c2d's format independently of the package, and checks the properties that it claims."""


def check(text, *, smooth=False, decisions=True):
    """Returns the variables that the root mentions, and its truth table as an integer."""
    header, *lines = text.splitlines()
    keyword, num_nodes, num_edges, num_vars = header.split()[:4]
    points = range(1 << int(num_vars))
    everything = (1 << len(points)) - 1
    columns = {
        var: sum(1 << p for p in points if p >> (var - 1) & 1)
        for var in range(1, int(num_vars) + 1)
    }
    mentions, tables, edges = [], [], 0
    for line in lines:
        kind, *numbers = line.partition(" c ")[0].split()
        numbers = [int(number) for number in numbers]
        if kind == "L":
            mentions.append({abs(numbers[0])})
            tables.append(
                columns[numbers[0]] if numbers[0] > 0 else everything ^ columns[-numbers[0]]
            )
            continue
        count, *children = numbers[kind == "O" :]
        assert count == len(children)
        edges += count
        union = set().union(*(mentions[child] for child in children))
        table = everything if kind == "A" else 0
        for child in children:
            assert kind == "A" or not table & tables[child], "not deterministic"
            assert kind == "A" or not smooth or mentions[child] == union, "not smooth"
            table = table & tables[child] if kind == "A" else table | tables[child]
        if kind == "A":
            assert sum(len(mentions[child]) for child in children) == len(union), "not decomposable"
        elif children and (decisions or numbers[0]):
            assert count == 2 and numbers[0] in union, "not a decision"
            inside, outside = sorted(
                (tables[child] for child in children), key=lambda t: not t & columns[numbers[0]]
            )
            assert not inside & ~columns[numbers[0]] and not outside & columns[numbers[0]]
        mentions.append(union)
        tables.append(table)
    assert (keyword, int(num_nodes), int(num_edges)) == ("nnf", len(tables), edges)
    return mentions[-1], tables[-1]
