"""XML as a tree of elements. A file that declares entities is refused, so none is ever expanded or
fetched."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator, Set
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from xml.etree import ElementTree
from xml.etree.ElementTree import XMLParser
from xml.parsers import expat

from satcount.core.errors import InputError
from satcount.encode.text import File, Place, decoded, quoted, tidied

_DECLARATION = re.compile(r"\A(\s*+)<\?xml\s[^>]*+>")
_ENCODING = re.compile(rb"""\s*+<\?xml\s[^>]{0,200}?encoding\s*=\s*["']([-\w.]{1,40})["']""")
_PIECE = 1 << 16


@dataclass(slots=True)
class Element:
    tag: str
    attributes: dict[str, str]
    line: int
    children: list[Element] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        """What stands outside its children, with single spaces."""
        return " ".join("".join(self.pieces).split())

    def descendants(self) -> Iterator[Element]:
        pending = self.children[::-1]
        while pending:
            yield (element := pending.pop())
            pending += reversed(element.children)

    def warn_of_text(self, place: Place) -> None:
        """It is for an element in which text means nothing."""
        if self.pieces and (text := self.text):
            place.warn(f"the text {quoted(text)} in <{self.tag}> is passed over")

    def warn_of_attributes(self, known: Container[str], place: Place) -> None:
        for name in self.attributes:
            if name not in known and not name.startswith(("xmlns", "xsi:", "xml:")):
                place.warn(f"the attribute {quoted(name)} of <{self.tag}> is passed over")


def _text(content: bytes) -> str:
    """The declared encoding holds, unless the bytes are UTF-8 beyond ASCII: an editor or a text
    file object changes the encoding and leaves the declaration."""
    if (declared := _ENCODING.match(content)) is None:
        return decoded(content)
    encoding = declared[1].decode()
    with suppress(UnicodeDecodeError):
        if not content.isascii() or encoding.lower().startswith(("utf", "ucs", "unicode")):
            return tidied(content.decode())
    if encoding.lower().startswith(("utf", "us-ascii", "ascii")):
        return decoded(content)
    try:
        return tidied(content.decode(encoding))
    except LookupError:
        raise InputError(f"line 1: the encoding {encoding!r} is not known") from None
    except UnicodeError as error:
        raise InputError(f"the text is not in {encoding}, as it declares ({error})") from None


def parse(file: File) -> Element:
    parser, path = expat.ParserCreate(), [Element("", {}, 0)]

    def start(tag: str, attributes: dict[str, str]) -> None:
        path.append(Element(tag, attributes, parser.CurrentLineNumber))
        path[-2].children.append(path[-1])

    def refuse(*_: object) -> None:
        raise InputError(
            f"line {parser.CurrentLineNumber}: a DOCTYPE that defines entities is not supported"
        )

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, lambda _: path.pop()
    parser.CharacterDataHandler = lambda text: path[-1].pieces.append(text)
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse
    text, done = _DECLARATION.sub(r"\1", _text(file.content())), 0
    try:
        while done < len(text):
            # Expat reads an unfinished comment again with each piece, so pieces grow to match it.
            size = max(_PIECE, done - parser.CurrentByteIndex)
            parser.Parse(text[done : done + size])
            done += size
            file.budget.check()
        parser.Parse("", True)
    except expat.ExpatError as error:
        raise InputError(f"line {error.lineno}: {expat.ErrorString(error.code)}") from None
    return path[0].children[0]


class Document:
    """A tree of ElementTree's, which is several times quicker to build than one of `Element`. The
    text is parsed again if a message needs a line."""

    def __init__(self, file: File) -> None:
        self._file, self.name = file._replace(chunks=[file.content()]), file.name
        text, parser = _DECLARATION.sub(r"\1", _text(self._file.content())), XMLParser()
        self._place = Place(file.name, "")
        if "<!DOCTYPE" in text or len(text) > 16 * _PIECE:
            parse(self._file)  # It refuses entities, and can be stopped within a long comment.
        try:
            parser.feed(text)
            self.root: ElementTree.Element = parser.close()
        except ElementTree.ParseError as error:
            raise InputError(f"line {error.position[0]}: {expat.ErrorString(error.code)}") from None

    @cached_property
    def _lines(self) -> dict[ElementTree.Element, int]:
        root = parse(self._file)
        lines = (own.line for own in (root, *root.descendants()))
        return dict(zip(self.root.iter(), lines, strict=True))

    def line_of(self, element: ElementTree.Element) -> int:
        """It is 0 for an element of another document."""
        return self._lines.get(element, 0)

    def warn(self, element: ElementTree.Element, message: str) -> None:
        self._place.line = self.line_of(element)
        self._place.warn(message)

    def warn_of_extras(self, attributes: Set[str], has_text: Container[str]) -> None:
        """Warns of any other attribute, and of text outside the elements that have some."""
        elements = list(self.root.iter())
        unknown = set(chain.from_iterable(map(ElementTree.Element.keys, elements))) - attributes
        for own in elements if unknown or "".join(self.root.itertext()).strip() else ():
            for name in unknown.intersection(own.keys()):
                if not name.startswith("{"):  # It belongs to another namespace.
                    self.warn(own, f"the attribute {quoted(name)} of <{own.tag}> is passed over")
            if (
                text
                := f"{own.text or '' if own.tag not in has_text else ''} {own.tail or ''}".strip()
            ):
                self.warn(own, f"the text {quoted(text)} is passed over")
