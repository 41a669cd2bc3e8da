"""OPB: linear pseudo-Boolean constraints. An objective changes no count, and is passed over."""

from __future__ import annotations

import re

from satcount.core.errors import InputError
from satcount.core.literals import MAX_VARIABLES, pack_variables
from satcount.core.packed import Packed
from satcount.core.polling import polled
from satcount.core.weights import exact_weight
from satcount.encode.gates import Gates
from satcount.encode.integers import Arithmetic, Integer
from satcount.encode.text import File, blanked, errors_placed, line_at, quoted, whole_number

_COMMENT = re.compile(r"^[ \t]*\*.*", re.MULTILINE)
_HEADER = re.compile(r"#variable\s*=\s*([0-9]{1,18})")
_DIRECTIVE = re.compile(
    r"^[ \t]*\*[ \t]*(?:(p show|ind)((?:[ \t]+x?[0-9]+)+)|"
    r"(?:p weight|w)[ \t]+([-~]?x?[0-9]+)[ \t]+([-+.0-9]\S*)(?: 0)?)[ \t]*$",
    re.MULTILINE,
)
_NAME = re.compile(r"(?<![\w.])[^\W\d][\w.\[\],]*")
_TERM = re.compile(r"\s*(?:([-+]?)\s*([0-9]+)\s*\*?\s*|([-+])\s*|\A)(~?)([^\W\d][\w.\[\],]*+)")
_STATEMENT = re.compile(r"(?:(?:min|max)\s*:([^<>=]*)|([^<>=]*)(>=|<=|==?|<|>)\s*(\S*)\s*)")
_MOST_NAMED = 1_000_000


def _variables(body: str, declared: int) -> tuple[dict[str, int], int]:
    """x7 is variable 7, unless there are names of other forms."""
    names = dict.fromkeys(_NAME.findall(re.sub(r"\b(min|max)\s*:", "", body)))
    if not all(re.fullmatch(r"x[1-9][0-9]{0,17}", name) for name in names):
        return {name: var for var, name in enumerate(names, 1)}, max(declared, len(names))
    numbers = {name: int(name[1:]) for name in names}
    size = max([declared, *numbers.values()])
    if declared and size > declared:
        raise InputError(f"it uses x{size}, but its header declares {declared} variables")
    return {f"x{var}": var for var in range(1, min(size, _MOST_NAMED) + 1)} | numbers, size


def _sum(text: str, numbers: dict[str, int]) -> Integer:
    terms, position, end = list[tuple[int, int]](), 0, len(text.rstrip())
    while position < end:
        if (term := _TERM.match(text, position)) is None:
            rest = text[position:].lstrip()
            if terms and _NAME.match(rest.lstrip("~* ")):
                raise InputError(
                    f"nonlinear terms are not supported: a product with {quoted(rest.split()[0])}"
                )
            raise InputError(f"expected a coefficient and a variable, not {quoted(rest)}")
        weight = whole_number((term[1] or term[3] or "") + (term[2] or "1"))
        if term[5] not in numbers:
            raise InputError(f"expected a space before {quoted(term[5])}")
        terms.append((weight, -numbers[term[5]] if term[4] else numbers[term[5]]))
        position = term.end()
    return Integer.of(terms)


def _with_directives(formula: Packed, text: str, size: int) -> Packed:
    shown, weights = None, {}
    with errors_placed() as place:
        for match in _DIRECTIVE.finditer(text):
            words = (match[2] or match[3]).replace("x", "").replace("~", "-").split()
            literals = list(filter(None, map(whole_number, words)))
            if max(map(abs, literals), default=0) > size or not (literals or match[1]):
                place.line = line_at(text, match.start())
                raise InputError(f"it names a variable that is not among the {size}")
            if match[1]:
                shown = [*(shown or ()), *literals]
            else:
                weights[literals[0]] = exact_weight(match[4])
    formula = formula.reweighted(weights) if weights else formula
    return formula if shown is None else formula._replace(shown=pack_variables(shown))


def read(file: File) -> Packed:
    text, poll = file.text(), file.budget.check
    body, header = _COMMENT.sub(blanked, text), _HEADER.search(text)
    numbers, size = _variables(body, int(header[1]) if header else 0)
    if size > MAX_VARIABLES:
        raise InputError(f"the number of variables is beyond the limit of {MAX_VARIABLES}")
    gates, line = Gates(poll, size), 1
    gates.names = {var: name for name, var in numbers.items()}
    *statements, rest = body.split(";")
    with errors_placed() as place:
        for number, piece in enumerate(polled([*statements, rest], poll)):
            statement = piece.lstrip()
            place.line = line + piece.count("\n", 0, len(piece) - len(statement))
            line += piece.count("\n")
            if statement.startswith(("soft", "[")):
                raise InputError("soft constraints (WBO) are not supported")
            if not statement:
                continue
            if number == len(statements) or (parts := _STATEMENT.fullmatch(statement)) is None:
                raise InputError(
                    f"expected a constraint such as '+2 x1 -1 x2 >= 1 ;', not {quoted(statement)}"
                )
            if parts[3]:
                sides = _sum(parts[2], numbers), Integer(whole_number(parts[4]))
                gates.require(
                    Arithmetic(gates).compare(
                        sides[0], "==" if parts[3] == "=" else parts[3], sides[1]
                    )
                )
    return _with_directives(gates.formula(), text, size)
