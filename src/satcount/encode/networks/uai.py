"""The UAI format for networks, and its evidence files. Variables and states are named from 0."""

from __future__ import annotations

import re
from array import array
from collections.abc import Sequence
from itertools import chain, islice

from satcount.core.errors import InputError
from satcount.core.polling import Poll, no_poll, polled
from satcount.encode.networks.network import Network, Table
from satcount.encode.networks.tables import (
    MAX_ENTRIES,
    entries_of,
    odd_row_sum,
    transposed,
    word_batches,
)
from satcount.encode.text import (
    MAX_DECLARED,
    File,
    Place,
    errors_placed,
    quoted,
    require_within,
    whole_number,
)

_COMMENT = re.compile(r"(?:#|//).*|^[ \t]*+c\b.*", re.MULTILINE)
_AGRUM_SCOPE = re.compile(r"^[0-9][0-9 ]*+(?<=[0-9]   )# ", re.MULTILINE)
_WORDS_A_PIECE = 10_000


class _Words:
    def __init__(self, text: str, poll: Poll) -> None:
        self._text, self._poll, self._taken = _COMMENT.sub("", text), poll, 0
        self._rest = chain.from_iterable(word_batches(self._text, poll))

        self.table_starts: list[int] = []
        """The number of each table's first word."""

    def start_table(self) -> None:
        self.table_starts.append(self._taken + 1)

    def take(self, how_many: int) -> list[str]:
        words = list(islice(self._rest, how_many))
        self._taken += len(words)
        if len(words) < how_many:
            raise InputError("the file ends early")
        return words

    def below(self, end: int, what: str, least: int = 0) -> int:
        if not least <= (number := whole_number(self.take(1)[0], what)) < end:
            raise InputError(f"{what} must be from {least} to {end - 1}")
        return number

    def size(self, what: str, least: int = 0, limit: int = MAX_DECLARED) -> int:
        if (size := whole_number(self.take(1)[0], f"the number of {what}")) < least:
            raise InputError(f"the number of {what} must be at least {least}")
        require_within(size, what, limit)
        return size

    def require_end(self) -> None:
        for word in self._rest:
            self._taken += 1
            raise InputError(f"{quoted(word)} comes after all that was declared")

    @property
    def line(self) -> int:
        """That of the last word that was taken."""
        return self.line_of(self._taken, self._poll)

    def line_of(self, number: int, poll: Poll) -> int:
        words = polled(re.finditer(r"\S+|\Z", self._text), poll)
        return self._text.count("\n", 0, next(islice(words, number - 1, None)).start()) + 1


def _table(words: _Words, scope: list[int], sizes: list[int]) -> Table:
    words.start_table()
    length, entries, size = words.size("table entries", 0, MAX_ENTRIES), array("d"), 1
    for var in scope:
        size = min(size * sizes[var], length + 1)
    if length != size:
        raise InputError(f"a table has {length} entries, which does not fit its variables")
    while len(entries) < length:
        entries += entries_of(words.take(min(length - len(entries), _WORDS_A_PIECE)))
    return Table(scope, entries)


def _sizes_and_tables(words: _Words, file: File) -> tuple[list[int], list[Table]]:
    sizes = [words.size("states", 1) for _ in range(words.size("variables"))]
    require_within(sum(sizes), "states")
    file.budget.require(400 * sum(sizes))
    scopes = []
    for _ in range(words.size("tables")):
        length = words.size("a table's variables")
        scopes.append([words.below(len(sizes), "a variable") for _ in range(length)])
        if len(set(scopes[-1])) < length:
            raise InputError("a table names a variable twice")
    tables = [_table(words, scope, sizes) for scope in scopes]
    words.require_end()
    return sizes, tables


def _warn_of_rows(tables: Sequence[Table], sizes: list[int], place: Place, poll: Poll) -> None:
    """Under BAYES, the last variable of a table is the child. Real files break that rule where
    evidence has been worked into them, so the tables are still taken as they are."""
    for number, (scope, entries) in enumerate(polled(tables, poll)):
        length = sizes[scope[-1]] if scope else 1
        if (total := odd_row_sum(entries, length, poll)) is None:
            continue
        as_pgmpy_writes = transposed(array("d", entries), length, poll)
        cure = (
            "Its columns do, which is how pgmpy writes UAI: pass the pgmpy network itself, or save "
            "it as BIF"
            if odd_row_sum(as_pgmpy_writes, length, poll) is None
            else "If that is meant, write MARKOV for BAYES. If pgmpy wrote it, save it as BIF"
        )
        place.warn(
            f"a row of table {number} adds up to {total:.6g}, not 1, so the count may be no "
            f"probability. {cure}"
        )
        break


def read(file: File) -> Network:
    text, poll = file.text(), file.budget.check
    words = _Words(text, poll)
    with errors_placed(file) as place:
        try:
            if (kind := words.take(1)[0].upper()) not in ("BAYES", "MARKOV"):
                raise InputError(f"expected BAYES or MARKOV, not {quoted(kind)}")
            sizes, tables = _sizes_and_tables(words, file)
        except InputError:
            place.line = words.line
            raise
    if kind == "BAYES":
        _warn_of_rows(tables, sizes, place, poll)
        has_two_parents = any(len(table.scope) > 2 for table in tables)
        if has_two_parents and len(_AGRUM_SCOPE.findall(text)) == len(tables):
            tables = [Table([*scope[-2::-1], scope[-1]], entries) for scope, entries in tables]
            place.warn(
                "its '# name' comments show that pyAgrum wrote it, which lets the first parent of "
                "a table change fastest. It is read so. Without those comments it is read in UAI's "
                "own order; as BIF it leaves no doubt"
            )
    states = [list(polled(map(str, range(size)), poll)) for size in polled(sizes, poll)]
    network = Network(list(map(str, range(len(sizes)))), states, tables, False, poll)
    if file.hints.keeps_statements:
        network.line_of = lambda table: words.line_of(words.table_starts[table], no_poll)
    return network


def _numbers_of(file: File) -> list[int]:
    words = chain.from_iterable(word_batches(_COMMENT.sub("", file.text()), file.budget.check))
    return list(map(whole_number, words))


def read_query(file: File) -> list[str]:
    """Gives the names of the variables to choose."""
    numbers = _numbers_of(file)
    if not numbers or len(numbers) != 1 + numbers[0] or min(numbers) < 0:
        raise InputError(
            "expected how many variables are chosen, and then each one's number, from 0"
        )
    return list(map(str, numbers[1:]))


def read_evidence(file: File) -> list[str]:
    """Gives the evidence as assumptions. The older form starts with the number of cases, which must
    be 1."""
    numbers = _numbers_of(file)
    if numbers[:1] == [0] and len(numbers) > 1:  # as in Merlin's examples
        Place(file.name, "").warn("it observes no variable, so the numbers after its 0 are unused")
        return []
    if len(numbers) % 2 == 0 and numbers[:1] == [1]:
        del numbers[0]
    if numbers and len(numbers) != 1 + 2 * numbers[0]:
        raise InputError(
            "expected one case: how many variables are observed, and each with its state"
        )
    if min(numbers, default=0) < 0:
        raise InputError(f"{min(numbers)} is no variable or state: they are numbered from 0")
    return [f"{var}={state}" for var, state in zip(numbers[1::2], numbers[2::2], strict=True)]
