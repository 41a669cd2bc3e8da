"""Max#SAT and marginal MAP: the choice under which the count is largest."""

from __future__ import annotations

from satcount.core import tuning
from satcount.engine.question import Question
from satcount.methods.maximize.incumbent import Optimum
from satcount.portfolio.maximizers.estimate import MaxCount
from satcount.portfolio.maximizers.local_search import LocalSearch
from satcount.portfolio.maximizers.network import NetworkMaximum
from satcount.portfolio.maximizers.search import BranchAndBound
from satcount.portfolio.maximizers.upper_bounds import ChoiceRelaxation, HiddenChoice
from satcount.portfolio.query import Query
from satcount.portfolio.strategy import Strategies
from satcount.prepare.prepared import Goal

ON_CLAUSES: Strategies[Optimum] = (
    BranchAndBound,
    LocalSearch,
    HiddenChoice,
    ChoiceRelaxation,
    MaxCount,
)


def query_of(question: Question) -> Query[Optimum]:
    strategies = [NetworkMaximum] if NetworkMaximum.applies(question) else ON_CLAUSES
    return Query(strategies=strategies, goal=Goal.MAXIMIZE, exact_delay=-tuning.choice_head_start)
