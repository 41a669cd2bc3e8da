"""Probabilistic bounds from random cells, in epochs whose budgets grow."""

from __future__ import annotations

from satcount.engine.answer import Answer
from satcount.engine.question import Question
from satcount.methods.hashing.anytime import Epoch
from satcount.portfolio.strategy import Role, Strategy
from satcount.prepare.prepared import Prepared
from satcount.runtime.record import Facts
from satcount.runtime.steps import Steps


class Cells(Strategy[Answer]):
    name, role = "cells", Role.BOUND
    _epochs = 0

    @staticmethod
    def applies(question: Question) -> bool:
        return not question.instance.is_weighted

    def run(self, prepared: Prepared) -> Steps[None]:
        self._epochs += 1
        return Epoch(self.context.question, self.context.bounds, prepared, self._epochs).run()

    def achieved(self) -> Facts:
        return {"epochs": self._epochs}
