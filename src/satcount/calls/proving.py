"""A count that writes its proof."""

from __future__ import annotations

import os
from contextlib import closing

from satcount.checker.dimacs import NotPlainError, read_plain
from satcount.checker.files import pieces
from satcount.circuit.queries import Queries
from satcount.core.errors import UsageError
from satcount.engine.answer import Answer
from satcount.engine.bounds import Bounds
from satcount.engine.context import Context
from satcount.formats.output import OnDraft, whole_file, write_whole
from satcount.formats.overwriting import require_apart, require_replaceable
from satcount.formats.scpog import ProofDraft, formula_path
from satcount.formats.source import Path
from satcount.portfolio.queries.prove import PROVE
from satcount.portfolio.query import schedule
from satcount.portfolio.strategies.kept_circuit import counted_on, stored
from satcount.prepare.plain import HEADING, Plain, plain_of
from satcount.prepare.prepared import Instance
from satcount.runtime.budget import Budget


def _is_the_file(plain: Plain, source: object, budget: Budget) -> bool:
    """Whether a checker that reads the user's own file gets this very formula."""
    if not isinstance(source, str | os.PathLike) or not os.path.isfile(source) or plain.factor != 1:
        return False
    try:
        with open(source, "rb") as file:
            read = read_plain(pieces(file, budget.check), budget.check)
    except NotPlainError:
        return False
    own, weights = plain.formula, plain.formula.weight_table()
    shown = None if own.shown is None else own.shown.tolist()
    pairs = {abs(x): (weights.get(abs(x), 1), weights.get(-abs(x), 1)) for x in weights}
    is_same = (own.num_vars, shown, pairs) == (read.num_vars, read.shown, read.weights)
    return is_same and own.clauses.tobytes() == read.clauses.tobytes()


def _require_no_other_formula(path: str, budget: Budget) -> None:
    if os.path.isfile(path):
        with open(path, "rb") as file:
            if file.readline(200) == HEADING.encode():
                return
    require_replaceable(path, (), budget)


class Proving:
    def __init__(self, path: Path, on_draft: OnDraft = lambda _path: None) -> None:
        if not isinstance(path, str | os.PathLike) or os.fspath(path) in ("", "-"):
            raise UsageError(f"the proof needs the name of a file, not {path!r}")
        self._path, self._on_draft = os.fsdecode(path), on_draft
        self.notes = ["the run was stopped, so no proof was written"]

    def count(self, context: Context, source: object) -> Answer:
        question, budget = context.question, context.resources.budget
        plain, beside = plain_of(question.instance, budget.check), formula_path(self._path)
        inputs = [os.fsdecode(source)] if isinstance(source, str | os.PathLike) else []
        require_apart({"the proof": self._path}, inputs)
        require_replaceable(self._path, (), budget)
        if not question.instance.formula.is_dnf:
            context.preprocessor.load()  # This gives a stopped run its first bounds.
        with closing(ProofDraft(plain.formula, self._path, budget)) as draft:
            has_repeats = draft.native.has_repeats
            is_plain = not has_repeats and _is_the_file(plain, source, budget)
            if not is_plain:
                require_apart({"the proof's formula": beside}, inputs)
                _require_no_other_formula(beside, budget)
            whole = Instance(plain.formula.unweighted()._replace(shown=None))
            asked = question._replace(instance=whole, state=draft)
            gates = schedule(PROVE, asked, context.resources._replace(threads=1), Bounds(whole))
            queries = Queries(stored(gates, Instance(plain.formula), budget), budget)
            answer = counted_on(queries, (), context.option("precision"))
            with whole_file(self._path, self._on_draft) as file:
                draft.write(file)
                if not is_plain:
                    write_whole(beside, plain.lines(budget, has_repeats=has_repeats), budget)
        trusted = (
            f"the proof is about the formula in {beside}, and it does not show that this formula "
            "was rightly made from the input"
        )
        self.notes = [] if is_plain else [trusted]
        return answer.times(question.instance.encoding_factor(budget.check), budget.check)
