"""Checking, before anything is read or written, that no output of a command destroys a file."""

from __future__ import annotations

import argparse
import os

from satcount.formats.detect import CIRCUIT, DIMACS
from satcount.formats.overwriting import require_apart, require_replaceable
from satcount.runtime.budget import Budget

_INPUTS = ("file", "evidence", "batch", "query", "proof_file")
_OUTPUTS = ("output", "stats", "checkpoint", "out", "csv", "plot", "proof")
_OWN_KINDS = {("compile", "output"): CIRCUIT, ("simplify", "output"): DIMACS}
_SELF_GUARDED = ("checkpoint", "out")
"""These are read before they are written, and refuse a file that is not of their kind."""


def _is_batch_output(path: str, outputs: dict[str, str]) -> bool:
    """A pattern such as * also gives the shell what an earlier batch has written."""
    if os.path.abspath(path) not in map(os.path.abspath, outputs.values()):
        return False
    with open(path, "rb") as file:
        start = file.read(200)
    signs = b'{"version": ', b"\xef\xbb\xbffile,count,", b"\x89PNG", b"%PDF", b"<?xml"
    return not start or start.startswith(signs)


def check_outputs(arguments: argparse.Namespace, budget: Budget) -> None:
    given = {name: value for name, value in vars(arguments).items() if isinstance(value, str)}
    if given.get("output") == "-":
        del given["output"]
    outputs = {f"--{name}": given[name] for name in _OUTPUTS if given.get(name)}
    if not outputs:
        return
    listed = filter(os.path.isfile, getattr(arguments, "paths", ()))
    inputs = [*(given[name] for name in _INPUTS if name in given), *getattr(arguments, "more", ())]
    require_apart(outputs, [*inputs, *(x for x in listed if not _is_batch_output(x, outputs))])
    for flag, path in outputs.items():
        if flag[2:] not in _SELF_GUARDED:
            require_replaceable(path, [_OWN_KINDS.get((arguments.command, flag[2:]))], budget)
