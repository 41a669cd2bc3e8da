"""Counting exercises whose answers are known from a closed form, a recurrence or a published table.

A family gives, for a size, its variables, its constraints and its count. Variable i has the range
`ranges[i]`, and (0, 1) is a Boolean. textbook.py states these in each library.
"""

import random
from collections import Counter
from collections.abc import Callable
from functools import cache
from itertools import combinations, pairwise, product
from math import comb, factorial, perm, prod
from typing import Any, NamedTuple

BOOLEAN = 0, 1


class Exercise(NamedTuple):
    ranges: list[tuple[int, int]]
    constraints: list[tuple[Any, ...]]
    """("linear", {variable: weight}, relation, bound), ("different", {variable: offset}),
    ("apart", variable, variable, distance) or ("count", variables, value, times)."""
    count: int


FAMILIES: dict[str, tuple[Callable[[int], Exercise], int, int]] = {}
"""Each with a small and a large size."""


def family(small: int, large: int):
    def note(make):
        FAMILIES[make.__name__.replace("_", " ")] = make, small, large
        return make

    return note


def total(variables, relation, bound):
    return "linear", dict.fromkeys(variables, 1), relation, bound


def different(variables):
    return "different", dict.fromkeys(variables, 0)


def ways_by_total(choices, most):
    """Each item adds one of its amounts."""
    ways = [1] + [0] * most
    for amounts in choices:
        ways = [sum(ways[t - a] for a in amounts if a <= t) for t in range(most + 1)]
    return ways


def lines_of(n):
    rows = [range(n * row, n * row + n) for row in range(n)]
    return rows, [range(column, n * n, n) for column in range(n)]


@family(40, 1000)
def choose(n):
    k = 17 if n == 40 else 2 * n // 5
    return Exercise([BOOLEAN] * n, [total(range(n), "==", k)], comb(n, k))


@family(30, 800)
def at_most(n):
    count = sum(comb(n, k) for k in range(n // 3 + 1))
    return Exercise([BOOLEAN] * n, [total(range(n), "<=", n // 3)], count)


@family(30, 500)
def between(n):
    ends = [total(range(n), ">=", n // 4), total(range(n), "<=", n // 2)]
    return Exercise([BOOLEAN] * n, ends, sum(comb(n, k) for k in range(n // 4, n // 2 + 1)))


@family(8, 60)
def committees(n):
    groups = [total(range(n * group, n * group + n), "==", n // 3) for group in range(5)]
    return Exercise([BOOLEAN] * 5 * n, groups, comb(n, n // 3) ** 5)


@family(20, 100)
def knapsack(n):
    weights = random.Random(n).choices(range(1, 100), k=n)
    room = sum(weights) // 2
    count = sum(ways_by_total([(0, w) for w in weights], room))
    return Exercise([BOOLEAN] * n, [("linear", dict(enumerate(weights)), "<=", room)], count)


@family(16, 80)
def equal_halves(n):
    half = n * (n + 1) // 4
    count = ways_by_total([(0, w) for w in range(1, n + 1)], half)[half]
    return Exercise([BOOLEAN] * n, [("linear", {i: i + 1 for i in range(n)}, "==", half)], count)


@family(12, 50)
def two_knapsacks(n):
    rng = random.Random(n)
    items = [(rng.randint(1, 12), rng.randint(1, 12)) for _ in range(n)]
    ways = Counter({(0, 0): 1})
    for a, b in items:
        ways += {(x + a, y + b): k for (x, y), k in ways.items() if max(x + a, y + b) <= 3 * n}
    rows = [("linear", {i: item[at] for i, item in enumerate(items)}, "<=", 3 * n) for at in (0, 1)]
    return Exercise([BOOLEAN] * n, rows, ways.total())


@family(20, 300)
def distinct_parts(n):
    count = ways_by_total([(0, w) for w in range(1, n + 1)], n)[n]
    return Exercise([BOOLEAN] * n, [("linear", {i: i + 1 for i in range(n)}, "==", n)], count)


@family(24, 200)
def three_overlapping(n):
    rng = random.Random(n)
    members = [[i for i in range(n) if rng.random() < 0.5] for _ in range(3)]
    wanted = [len(each) // 2 for each in members]
    sizes = Counter(tuple(i in each for each in members) for i in range(n))
    count = 0
    shared = (1, 1, 1), (1, 1, 0), (1, 0, 1), (0, 1, 1)
    for taken in product(*(range(sizes[kind] + 1) for kind in shared)):
        ways = prod(comb(sizes[kind], k) for kind, k in zip(shared, taken, strict=True))
        for at in range(3):
            rest = wanted[at] - sum(k * kind[at] for kind, k in zip(shared, taken, strict=True))
            ways *= rest >= 0 and comb(sizes[at == 0, at == 1, at == 2], rest)
        count += ways
    rows = [total(each, "==", k) for each, k in zip(members, wanted, strict=True)]
    return Exercise([BOOLEAN] * n, rows, count << sizes[0, 0, 0])


@family(20, 400)
def no_two_adjacent(n):
    rows = [total(range(n), "==", n // 4), *(total(pair, "<=", 1) for pair in pairwise(range(n)))]
    return Exercise([BOOLEAN] * n, rows, comb(n - n // 4 + 1, n // 4))


@family(20, 300)
def round_table(n):
    k, pairs = n // 4, [(i, (i + 1) % n) for i in range(n)]
    rows = [total(range(n), "==", k), *(total(pair, "<=", 1) for pair in pairs)]
    return Exercise([BOOLEAN] * n, rows, n * comb(n - k, k) // (n - k))


@family(8, 100)
def balanced_brackets(n):
    rows = [total(range(end), ">=", (end + 1) // 2) for end in range(1, 2 * n, 2)]
    return Exercise(
        [BOOLEAN] * 2 * n, [*rows, total(range(2 * n), "==", n)], comb(2 * n, n) // (n + 1)
    )


@family(20, 365)
def shifts(n):
    ways = Counter({(0,) * 6: 1})
    for _ in range(n):
        before, ways = ways, Counter()
        for (days, k), works in product(before.items(), (0, 1)):
            ways[*days[1:], works] += k * (sum(days) + works <= 5)
    rows = [total(range(day, day + 7), "<=", 5) for day in range(n - 6)]
    return Exercise([BOOLEAN] * n, rows, ways.total())


@family(5, 10)
def two_in_each_line(n):
    terms = (
        (-1) ** k * comb(n, k) * perm(n, k) * 2**k * factorial(2 * n - 2 * k) for k in range(n + 1)
    )
    rows = [total(line, "==", 2) for lines in lines_of(n) for line in lines]
    return Exercise([BOOLEAN] * n * n, rows, sum(terms) // 4**n)


@family(6, 16)
def permutation_matrices(n):
    rows = [total(line, "==", 1) for lines in lines_of(n) for line in lines]
    return Exercise([BOOLEAN] * n * n, rows, factorial(n))


@family(6, 14)
def rooks(n):
    rows = [total(line, "<=", 1) for lines in lines_of(n) for line in lines]
    count = comb(n, n // 2) * perm(n, n // 2)
    return Exercise([BOOLEAN] * n * n, [*rows, total(range(n * n), "==", n // 2)], count)


@family(6, 14)
def pigeons(n):
    rows = [total(range(n * pigeon, n * pigeon + n), ">=", 1) for pigeon in range(n + 1)]
    rows += [total(range(hole, n * n + n, n), "<=", 1) for hole in range(n)]
    return Exercise([BOOLEAN] * n * (n + 1), rows, 0)


@family(6, 14)
def pigeons_by_number(n):
    return Exercise([(1, n)] * (n + 1), [different(range(n + 1))], 0)


@family(4, 10)
def domino_tilings(n):
    cells = list(product(range(n), repeat=2))
    places = [(a, b) for a, b in combinations(cells, 2) if abs(a[0] - b[0]) + abs(a[1] - b[1]) == 1]
    rows = [total([i for i, own in enumerate(places) if cell in own], "==", 1) for cell in cells]
    return Exercise([BOOLEAN] * len(places), rows, {4: 36, 10: 258584046368}[n])  # OEIS A004003


@family(6, 16)
def pairings(n):
    pairs = list(combinations(range(n), 2))
    rows = [total([i for i, pair in enumerate(pairs) if x in pair], "==", 1) for x in range(n)]
    return Exercise([BOOLEAN] * len(pairs), rows, prod(range(1, n, 2)))


@family(6, 10)
def cubic_graphs(n):
    pairs = list(combinations(range(n), 2))
    rows = [total([i for i, pair in enumerate(pairs) if x in pair], "==", 3) for x in range(n)]
    return Exercise([BOOLEAN] * len(pairs), rows, {6: 70, 10: 11180820}[n])  # OEIS A002829


@family(10, 100)
def dice(n):
    wanted = 7 * n // 2
    count = ways_by_total([range(1, 7)] * n, wanted)[wanted]
    return Exercise([(1, 6)] * n, [total(range(n), "==", wanted)], count)


@family(100, 1000)
def change(n):
    coins = 1, 2, 5, 10, 20, 50, 100, 200
    count = ways_by_total([range(0, n + 1, coin) for coin in coins], n)[n]
    row = "linear", dict(enumerate(coins)), "==", n
    return Exercise([(0, n // coin) for coin in coins], [row], count)


@family(5, 20)
def stars_and_bars(n):
    count = comb(11 * n - 1, n - 1)
    return Exercise([(0, 10 * n)] * n, [total(range(n), "==", 10 * n)], count)


@family(20, 100)
def partitions(n):
    row = "linear", {i: i + 1 for i in range(n)}, "==", n
    count = {20: 627, 100: 190569292}[n]  # OEIS A000041
    return Exercise([(0, n // (i + 1)) for i in range(n)], [row], count)


@family(3, 20)
def lucky_tickets(n):
    count = sum(ways * ways for ways in ways_by_total([range(10)] * n, 9 * n))
    row = "linear", {i: 1 if i < n else -1 for i in range(2 * n)}, "==", 0
    return Exercise([(0, 9)] * 2 * n, [row], count)


@family(6, 40)
def sorted_lists(n):
    rows = [("linear", {a: 1, b: -1}, "<=", 0) for a, b in pairwise(range(n))]
    return Exercise([(1, n)] * n, rows, comb(2 * n - 1, n))


@family(4, 30)
def semimagic_squares(n):
    count = comb(n + 2, 2) + 3 * comb(n + 3, 4)  # MacMahon
    rows = [total(line, "==", n) for lines in lines_of(3) for line in lines]
    return Exercise([(0, n)] * 9, rows, count)


@family(8, 20)
def derangements(n):
    @cache
    def count(size):
        return 1 - size if size < 2 else (size - 1) * (count(size - 1) + count(size - 2))

    rows = [("linear", {i: 1}, "!=", i) for i in range(n)]
    return Exercise([(0, n - 1)] * n, [different(range(n)), *rows], count(n))


@family(7, 18)
def menages(n):
    count = sum(
        (-1) ** k * 2 * n * comb(2 * n - k, k) * factorial(n - k) // (2 * n - k)
        for k in range(n + 1)
    )
    rows = [("linear", {i: 1}, "!=", (i + step) % n) for i in range(n) for step in (0, 1)]
    return Exercise([(0, n - 1)] * n, [different(range(n)), *rows], count)


@family(4, 8)
def arrangements(n):
    return Exercise([(1, 2 * n)] * n, [different(range(n))], perm(2 * n, n))


@family(7, 13)
def alternating_permutations(n):
    rows = [("linear", {i: (-1) ** i, i + 1: -((-1) ** i)}, "<=", -1) for i in range(n - 1)]
    return Exercise(
        [(1, n)] * n, [different(range(n)), *rows], {7: 272, 13: 22368256}[n]
    )  # A000111


@family(8, 12)
def queens(n):
    rows = [("different", {i: slope * i for i in range(n)}) for slope in (0, 1, -1)]
    return Exercise([(1, n)] * n, rows, {8: 92, 12: 14200}[n])  # OEIS A000170


@family(8, 12)
def queens_by_pairs(n):
    rows = [("apart", i, j, d) for i, j in combinations(range(n), 2) for d in (0, j - i)]
    return Exercise([(1, n)] * n, rows, queens(n).count)


@family(4, 5)
def latin_squares(n):
    rows = [different(line) for lines in lines_of(n) for line in lines]
    return Exercise([(1, n)] * n * n, rows, {4: 576, 5: 161280}[n])  # OEIS A002860


@family(8, 200)
def coloured_rings(n):
    rows = [("apart", i, (i + 1) % n, 0) for i in range(n)]
    return Exercise([(1, 7)] * n, rows, 6**n + (-1) ** n * 6)


@family(2, 12)
def anagrams(n):
    rows = [("count", range(4 * n), letter, n) for letter in range(4)]
    return Exercise([(0, 3)] * 4 * n, rows, factorial(4 * n) // factorial(n) ** 4)
