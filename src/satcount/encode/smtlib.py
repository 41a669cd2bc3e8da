"""SMT-LIB files, through Z3's parser. The count is over all the declared constants.

Z3 would carry out any command, even one that writes a file, so it sees only those that declare,
define or assert.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

import z3

from satcount.core.errors import InputError
from satcount.core.packed import Packed
from satcount.core.polling import offloaded, polled
from satcount.encode.text import File, Place, errors_placed, quoted
from satcount.encode.z3 import Encoder

_MARK = re.compile(r'[()]|;.*|"[^"]*"|\|[^|]*\||["|]')
_COMMENT = re.compile(r';.*|("[^"]*"|\|[^|]*\|)')
_HEAD = re.compile(r"\(\s*([^\s()]*)\s*(\|[^|]*\||[^\s()]*)\s*(\(\s*\))?")
_KEPT = ("assert", "declare-const", "declare-fun", "define-fun", "define-const", "define-sort")
_PASSED_OVER = re.compile(r"set-(logic|info|option)|check-sat|get-.*|echo|eval|minimize|maximize")


def _commands(text: str, file: File, place: Place) -> Iterator[str]:
    depth, start, end, place.line = 0, 0, 0, 1
    for mark in polled(_MARK.finditer(text + "("), file.budget.check):
        if depth == 0:
            place.line += text.count("\n", start, start := mark.start())
            if (stray := text[end:start].strip()) or mark[0] != "(":
                place.line -= text[end:start].lstrip().count("\n")
                raise InputError(f"expected a command in brackets, not {quoted(stray or mark[0])}")
        if "\\" in mark[0][: -1 if mark[0][0] == "|" else 0] or mark[0] in '"|':
            raise InputError(
                "a string or a quoted name is never closed, or a name holds a backslash"
            )
        depth += (mark[0] == "(") - (mark[0] == ")")
        if depth == 0:
            yield text[start : (end := mark.end())]
    if start < len(text):
        raise InputError("this command is never closed")


def read(file: File) -> Packed:
    text = _COMMENT.sub(lambda match: match[1] or "", file.text())
    script, asserted, declared, line = [], [], [], 1
    with errors_placed() as place:
        for command in _commands(text, file, place):
            head = _HEAD.match(command)
            assert head is not None
            if head[1] == "exit":
                break
            if _PASSED_OVER.fullmatch(head[1]):
                continue
            if head[1] not in _KEPT:
                raise InputError(f"the command {quoted(head[1])} is not supported")
            # Z3 would find the end of these elsewhere than we do.
            if re.search(r'"|#\||\x00', command):
                raise InputError("strings and block comments are not supported")
            if head[1] == "declare-fun" and not head[3]:
                raise InputError(
                    f"the function {quoted(head[2])} is not supported: only constants are"
                )
            if head[1] == "assert":
                asserted.append(place.line)
            elif head[1].startswith("declare"):
                declared.append((place.line, head[2]))
            script.append("\n" * (place.line - line) + command)
            line = place.line + command.count("\n")
    script += [f"(assert (= {name} {name}))" for _, name in declared]
    context = z3.Context()
    try:
        terms = list(
            offloaded(
                lambda: z3.parse_smt2_string("".join(script).encode(), ctx=context),
                file.budget.check,
            )
        )
    except z3.Z3Exception as error:
        message = (
            error.value.decode(errors="replace") if isinstance(error.value, bytes) else str(error)
        )
        raise InputError(
            re.sub(r'^\(error "|"\)$| column \d+', "", message.strip().split("\n")[0])[:200]
        ) from None
    encoder = Encoder(terms[: len(asserted)], context, file.budget.check)
    with errors_placed() as place:
        for (place.line, _), term in zip(declared, terms[len(asserted) :], strict=True):
            encoder.value_of(term)
        for place.line, term in zip(asserted, terms, strict=False):
            encoder.gates.require(encoder.value_of(term))
    return encoder.gates.formula()
