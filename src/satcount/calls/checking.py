"""One call of `check`."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import IO, Any

from satcount import _native
from satcount.calls.call import Call
from satcount.calls.given import Given
from satcount.checker.dimacs import NotPlainError, PlainFormula, read_plain
from satcount.checker.files import DamagedFileError, pieces
from satcount.checker.proofs import proved_count
from satcount.core.errors import InputError, UsageError
from satcount.core.result import Result
from satcount.engine.answer import Answer
from satcount.formats.dimacs import Hints
from satcount.formats.source import STANDARD_INPUT, Source, display_name, is_source
from satcount.prepare.plain import plain_of
from satcount.runtime.budget import Stopped, reason_of


@contextmanager
def _opened(source: Any) -> Iterator[IO[bytes]]:
    name = display_name(source)
    try:
        if not isinstance(source, str | os.PathLike):
            is_text = isinstance(source, io.TextIOBase)
            yield io.BytesIO(source.read().encode()) if is_text else source
        elif os.fspath(source) == STANDARD_INPUT:
            yield sys.stdin.buffer
        else:
            with open(source, "rb") as file:
                yield file
    except (DamagedFileError, _native.ProofFault) as fault:
        raise InputError(f"{name}: {fault}") from None


class CheckCall(Call):
    def run(self, given: Given, proof: Source) -> Result:
        if not is_source(proof):
            raise UsageError(
                f"the proof must be a path or a file object, not {type(proof).__name__}"
            )
        poll, stopped = self.budget.check, None
        try:
            with self.running() as resources:
                formula = self._formula(given)
                resources.record.phase = "check"
                with _opened(proof) as file:
                    count, has_model = proved_count(formula, pieces(file, poll), poll)
            answer = Answer.counted(
                int(count) if count.denominator == 1 else count, None, has_model
            )
        except (Stopped, MemoryError) as error:
            answer, stopped = Answer(None, None, None, 1, "bounds", None), reason_of(error)
            self.notes.append("the check was stopped, so the proof is neither accepted nor refused")
        run: dict[str, Any] = {"method": "check", "seed": self.seed, "seconds": self.budget.seconds}
        return Result(**vars(answer) | run, stopped=stopped, notes=tuple(self.notes))

    def _formula(self, given: Given) -> PlainFormula:
        """The checker reads a plain file itself. Anything else goes through the counter's readers,
        which make the formula that they made for the proof."""
        poll, source, reason = self.budget.check, given.source, "it is not a file"
        assumed = None if isinstance(given.assume, list) and not given.assume else given.assume
        conditions = assumed, given.project, *given.weighting[:2]
        if any(x is not None for x in conditions) or given.hints._replace(digest=None) != Hints():
            reason = "the call adds conditions to it"
        elif is_source(source):
            with _opened(source) as file:
                if not file.seekable() or not isinstance(source, str | os.PathLike):
                    file = io.BytesIO(file.read())
                    given = replace(given, source=file)
                start, digest = file.tell(), given.hints.digest
                try:
                    formula = read_plain(pieces(file, poll), poll)
                except NotPlainError as error:
                    reason = str(error)
                    file.seek(start)
                else:
                    if digest is not None:
                        file.seek(start)
                        digest.take_all(file)
                    return formula
        instance = given.posed(given.model(self.budget), self.budget)
        lines = plain_of(instance, poll).lines(self.budget, has_repeats=False)
        self.notes.append(
            f"the input is not plain DIMACS ({reason}), so satcount's reading and encoding of it "
            "are trusted"
        )
        return read_plain(map(str.encode, lines), poll)
