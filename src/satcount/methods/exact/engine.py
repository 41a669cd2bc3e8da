"""The exact count of a prepared problem, for the methods that build on it."""

from __future__ import annotations

from satcount.methods.answer import Answer
from satcount.methods.exact.counting import Counting
from satcount.methods.exact.escalation import escalating
from satcount.methods.exact.walk import count_by_walking
from satcount.methods.job import Job
from satcount.prepare.schedule import Prepared
from satcount.steps import Steps


def count_exactly(job: Job, prepared: Prepared) -> Steps[Answer]:
    return escalating(job, prepared, Counting, shortcut=count_by_walking)
