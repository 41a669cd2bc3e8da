"""A knowledge compiler for ProbLog. Importing this module registers it under the name `satcount`.

One pass over the circuit gives every query's probability under the evidence.
"""

from __future__ import annotations

import math
import tempfile
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from satcount.api.counting import compile
from satcount.core.formula import Formula

try:
    import problog
    from problog import cnf_formula, core, ddnnf_formula, errors, evaluator, formula
except ImportError as error:
    raise ImportError("this back end needs ProbLog: pip install problog") from error

__all__ = ["DDNNF"]


class DDNNF(formula.BaseFormula, evaluator.EvaluatableDSP):  # type: ignore[misc]
    """A compiled program. As in ProbLog, `DDNNF.create_from(program).evaluate()` returns the
    probability of each query."""

    def __init__(self, **_settings: Any) -> None:
        formula.BaseFormula.__init__(self)

    def _compile(self, cnf: Any) -> DDNNF:
        lines = (line.split()[:-1] for line in cnf.to_dimacs().splitlines()[1:])
        clauses = (map(int, words) for words in lines if words[:1] != ["c"])
        self._cnf, self._circuit = cnf, compile(Formula(clauses, cnf.atomcount))
        self.set_weights(cnf.get_weights())
        for name, node, label in cnf.get_names_with_label():
            self.add_name(name, node, label)
        for constraint in cnf.constraints():
            self.add_constraint(constraint)
        return self

    @cached_property
    def _in_problog(self) -> Any:
        with tempfile.TemporaryDirectory() as folder:
            self._circuit.save(path := Path(folder, "program.nnf"), smooth=True, plain=True)
            return ddnnf_formula._load_nnf(path, self._cnf)

    def get_evaluator(self, semiring: Any = None, *arguments: Any, **settings: Any) -> Any:
        """ProbLog's own evaluator walks the circuit for a semiring other than probabilities."""
        kinds = type(None), evaluator.SemiringProbability, evaluator.SemiringLogProbability
        if type(semiring) not in kinds:
            return self._in_problog.get_evaluator(semiring, *arguments, **settings)
        return super().get_evaluator(semiring, *arguments, **settings)

    def _create_evaluator(self, semiring: Any, weights: Any, **_settings: Any) -> _Evaluator:
        return _Evaluator(self, semiring, weights)


class _Evaluator(evaluator.Evaluator):  # type: ignore[misc]
    def propagate(self) -> None:
        circuit = self.formula._circuit
        # Row 0 is for ProbLog's node 0, which is always true.
        logs = np.zeros((1 + circuit.num_vars, 2))
        is_logarithm = isinstance(self.semiring, evaluator.SemiringLogProbability)
        for node, pair in self.formula.extract_weights(self.semiring, self.given_weights).items():
            logs[node] = [
                x if is_logarithm else math.log(x) if x > 0 else -np.inf for x in pair[::-1]
            ]
        for literal in self.evidence():
            logs[abs(literal), int(literal < 0)] = -np.inf
        log_count, self._shares = circuit.log_count(logs[1:], gradient=True)
        if log_count == -np.inf:
            raise errors.InconsistentEvidenceError(context=" during evidence evaluation")
        self._log_evidence = float(log_count + logs[0, 1])

    def evaluate(self, index: int | None) -> float:
        if not index:
            return float(index == 0)
        return min(1.0, float(self._shares[abs(index) - 1, int(index > 0)]))

    evaluate_fact = evaluate

    def evaluate_evidence(self) -> float:
        return math.exp(self._log_evidence)


core.ProbLog.register_transformation(
    cnf_formula.CNF, DDNNF, lambda cnf, target, **_settings: target._compile(cnf)
)
problog._evaluatables["satcount"] = DDNNF
