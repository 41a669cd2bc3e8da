"""The comments of an OPB file: its header, and the directives of ApproxMCPB, PBCount and PBMC."""

from __future__ import annotations

import re
from collections.abc import Iterator

from satcount.core.complex import Complex, Exact
from satcount.core.errors import InputError
from satcount.core.guard import Lines
from satcount.core.literals import pack_variables
from satcount.core.model import Model
from satcount.core.packed import pack
from satcount.core.polling import Poll, polled
from satcount.core.weights import exact_weight
from satcount.encode.constraints import model_of
from satcount.encode.gates import Gates
from satcount.encode.linear.opb_names import Numbering
from satcount.encode.text import Place, quoted

_COMMENT = re.compile(r"(?:^|(?<=;))[ \t]*+\*(.*)", re.MULTILINE)
_HEADER = re.compile(r"#\s*(variable|constraint)s?\s*=\s*([0-9]{1,18})", re.IGNORECASE)
_DIRECTIVE = re.compile(r"\s*(p\s+show|ind|p\s+weight|w|xor)(?:[\s;]|$)", re.IGNORECASE)
_NEARLY_DIRECTIVE = re.compile(
    r"[\W\d]*+(?:c\s++)?(?:p\s++)?(?:show|ind|weight|w|xor)\b.*\s[-+.0-9/e]++[\s;]*+", re.IGNORECASE
)
_DATA = re.compile(r"[-~]?x?[0-9]+")


class Comments:
    def __init__(self, text: str, poll: Poll) -> None:
        self._poll, self._header = poll, dict[str, int]()
        self._directives: list[tuple[int, str, list[str]]] = []
        kept, line, end = list[str](), 1, 0
        for comment in polled(_COMMENT.finditer(text), poll):
            kept.append(text[end : comment.start()])
            line, end = line + kept[-1].count("\n"), comment.end()
            if directive := _DIRECTIVE.match(comment[1]):
                words = comment[1][directive.end(1) :].replace(";", " ").split()
                self._directives.append((line, " ".join(directive[1].lower().split()), words))
            elif _NEARLY_DIRECTIVE.fullmatch(comment[1][:1000]):
                self._directives.append((line, "", comment[1].split()))
            for key, number in _HEADER.findall(comment[1]) if "#" in comment[1] else ():
                self._header.setdefault(key.lower(), int(number))
        self.body = "".join([*kept, text[end:]])
        """The text without them, with its lines where they were."""
        self.declared_variables = self._header.get("variable")
        self._parities: list[tuple[list[str], bool, int]] = []

    def _with_keyword(self, place: Place, *keywords: str) -> Iterator[tuple[str, list[str]]]:
        for line, keyword, words in polled(self._directives, self._poll):
            if keyword in keywords:
                place.line = line
                yield keyword, words

    def parity_names(self, place: Place) -> Iterator[str]:
        """Reads the lines `* xor x1 x2 1`, whose variables may occur nowhere else."""
        for _, words in self._with_keyword(place, "xor"):
            if not any(map(_DATA.fullmatch, words)):
                continue  # prose
            *literals, parity = words
            if parity not in ("0", "1") or not all(re.match(r"[-~]?[^\W\d]", x) for x in literals):
                raise InputError("expected '* xor', variables such as x1, and then 0 or 1")
            self._parities.append((literals, parity == "1", place.line))
            yield from (literal.lstrip("-~") for literal in literals)

    def check_length(self, found: int, place: Place) -> None:
        declared = self._header.get("constraint", found)
        if declared != found:
            place.warn(f"the header declares {declared} constraints, but there are {found}")

    def _is_prose(self, keyword: str, words: list[str], names: Numbering, place: Place) -> bool:
        """An example is `* ind means independent`."""
        is_data = keyword.startswith("p ") or any(map(_DATA.fullmatch, words[:1] + words[-1:]))
        if is_data or (words and _literal(words[0], names)):
            return False
        if len(words) < 3 or words[-1][-1].isdigit():
            place.warn(f"{quoted(' '.join([keyword, *words]))} is taken for a comment")
        return True

    def _shown(self, names: Numbering, place: Place) -> list[int] | None:
        shown = None
        for keyword, words in self._with_keyword(place, "p show", "ind"):
            if not self._is_prose(keyword, words, names, place):
                shown = shown or []
                listed = " ".join(words).replace(", ", " ").split()
                shown += [abs(_known(word, names)) for word in listed if word != "0"]
        return shown

    def _weights(self, names: Numbering, place: Place) -> dict[int, Exact]:
        weights: dict[int, Exact] = {}
        for keyword, words in self._with_keyword(place, "p weight", "w"):
            if self._is_prose(keyword, words, names, place):
                continue
            if len(words) < 2 or words[2:] not in ([], ["0"]):
                raise InputError(f"expected '* {keyword} LITERAL WEIGHT'")
            weight = exact_weight(words[1])
            if weights.setdefault(_known(words[0], names), weight) != weight:
                raise InputError(f"{quoted(words[0])} has been given another weight before")
        others = {-x: weight for x, weight in weights.items() if -x not in weights}
        if any(isinstance(weight, Complex) for weight in others.values()):
            raise InputError("a complex weight needs one for the opposite literal too")
        return weights | {x: 1 - weight for x, weight in others.items()}  # type: ignore[operator]

    def applied(self, gates: Gates, names: Numbering, place: Place) -> Model:
        for _, words in self._with_keyword(place, ""):
            place.warn(f"{quoted(' '.join(words))} is no directive, and is taken for a comment")
        shown, weights = self._shown(names, place), self._weights(names, place)
        place.leave()
        rows, lines = list[list[int]](), list[int]()
        for words, is_odd, line in polled(self._parities, self._poll):
            row = [_known(word, names) for word in words]
            rows += [row] if is_odd else [[-row[0], *row[1:]]] if row else []
            lines += [line] * (len(rows) - len(lines))
        gates.names = names.table()
        model = model_of(gates, after=pack(xors=rows), lines=Lines(xor_lines=lines))
        if shown is not None and set(map(abs, weights)).difference(shown):
            place.warn("weights outside the projection are ignored")
        base = model.base.reweighted(weights) if weights else model.base
        base = base if shown is None else base._replace(shown=pack_variables(shown))
        return Model(base, model.structure, model.statements)


def _literal(word: str, names: Numbering) -> int | None:
    var = names.find(word.lstrip("-~+").strip('"'))
    return var and (-var if word[0] in "-~" else var)


def _known(word: str, names: Numbering) -> int:
    if (literal := _literal(word, names)) is None:
        raise InputError(f"{quoted(word)} is not among the {names.size} variables")
    return literal
