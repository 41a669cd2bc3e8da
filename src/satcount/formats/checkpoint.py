"""The file of a checkpoint, format 2; docs/long-counts.md describes it. It holds data only."""

from __future__ import annotations

import glob
import json
import os
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from hashlib import sha256
from typing import Any

from satcount.core.complex import Complex
from satcount.core.errors import InputError
from satcount.formats.output import beside, errors_naming, replacing
from satcount.formats.source import Path

_TITLE, _VERSION = b"satcount checkpoint ", b"2"
_VERSIONS = (b"1", _VERSION)
_LARGEST_PLAIN = 1 << 53


def refusal(path: Path, cause: str) -> InputError:
    return InputError(
        f"{os.fsdecode(path)} {cause}. It is left as it is: name another checkpoint, "
        "or delete it to start again"
    )


class _Encoder:
    """Every JSON object has one key, which names a type. Bytes follow the JSON."""

    def __init__(self) -> None:
        self.blobs: list[bytes] = []
        self._size = 0

    def plain(self, value: Any) -> Any:
        match value:
            case int() if abs(value) > _LARGEST_PLAIN:
                return {"int": hex(value)}
            case None | int() | float() | str():
                return value
            case list():
                return [self.plain(item) for item in value.copy()]
            case tuple():
                return {"tuple": [self.plain(item) for item in value]}
            case dict():
                # Another thread may add to it, and copying is one step.
                return {"dict": [[key, self.plain(item)] for key, item in value.copy().items()]}
            case bytes():
                self.blobs.append(value)
                self._size += len(value)
                return {"bytes": [self._size - len(value), self._size]}
            case Decimal():
                return {"decimal": str(value)}
            case Fraction():
                return {"fraction": self.plain([value.numerator, value.denominator])}
            case Complex():
                return {"complex": self.plain([value.real, value.imag])}
        raise TypeError(f"a checkpoint cannot hold {type(value).__name__}")


def _decoded(text: bytes, blobs: bytes) -> Any:
    makers: dict[str, Any] = {
        "int": lambda digits: int(digits, 16),
        "tuple": tuple,
        "dict": dict,
        "bytes": lambda ends: blobs[ends[0] : ends[1]],
        "decimal": Decimal,
        "fraction": lambda parts: Fraction(*parts),
        "complex": lambda parts: Complex(*parts),
    }
    return json.loads(text, object_pairs_hook=lambda pairs: makers[pairs[0][0]](pairs[0][1]))


def _draft_name(path: Path, tag: str) -> str:
    return f".satcount-{sha256(os.fsencode(os.path.basename(path))).hexdigest()[:12]}-{tag}.part"


def write_data(path: Path, data: dict[str, Any]) -> None:
    encoder, digest = _Encoder(), sha256()
    text = json.dumps(encoder.plain(data), separators=(",", ":")).encode()
    body = [text, b"\n", *encoder.blobs]
    for piece in body:
        digest.update(piece)
    with replacing(path, _draft_name(path, os.urandom(6).hex())) as file:
        file.writelines([_TITLE, _VERSION, b"\n", digest.hexdigest().encode(), b"\n", *body])


def remove_drafts(path: Path) -> None:
    """Those of a run that was killed while it wrote."""
    folder = glob.escape(beside(path, ""))
    for draft in glob.glob(folder + _draft_name(path, "*")):
        with suppress(OSError):
            os.unlink(draft)


def read_data(path: Path) -> tuple[int, dict[str, Any]]:
    """Returns the format and the data. There is no data if the file is missing or empty."""
    if not os.path.exists(path):
        return 0, {}
    if not os.path.isfile(path):
        raise InputError(f"{os.fsdecode(path)} is not a regular file: name one for the checkpoint")
    with errors_naming(path), open(path, "rb") as file:
        if not (title := file.readline(64)):
            return 0, {}
        if not title.startswith(_TITLE):
            raise refusal(path, "is not a checkpoint of satcount")
        version = title.removeprefix(_TITLE).strip()
        if version.isdigit() and version not in _VERSIONS:
            raise refusal(path, f"has format {version.decode()}, which needs a later satcount")
        digest, body = file.readline(128), file.read()
    if version in _VERSIONS and digest == sha256(body).hexdigest().encode() + b"\n":
        with suppress(ValueError, LookupError, TypeError, ArithmeticError):
            text, _, blobs = body.partition(b"\n")
            if isinstance(data := _decoded(text, blobs), dict):
                return int(version), data
    raise refusal(path, "is torn or damaged: its content does not match its digest")
