"""The default method."""

from __future__ import annotations

from satcount.methods.approx import APPROX
from satcount.methods.method import Method

AUTO = Method(
    name="auto",
    run=APPROX.run,
    guarantee="pac",
    accepts=APPROX.accepts,
    summary="the best answer that the time allows",
    source="docs/methods.md",
)
