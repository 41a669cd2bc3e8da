"""Counting with a proof. The question is about the formula without its projection, so that
preprocessing keeps every variable, and its state is the `ProofDraft`, which has the projection."""

from __future__ import annotations

from satcount import _native
from satcount.portfolio.query import Query
from satcount.portfolio.strategies.compilation import Prover
from satcount.prepare.prepared import Goal

PROVE = Query[_native.Circuit](strategies=[Prover], goal=Goal.COMPILE)
