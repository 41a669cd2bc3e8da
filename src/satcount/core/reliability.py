"""What `importance` and `cutsets` return."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple


class Importance(NamedTuple):
    """How much one event matters. P is the chance of the system's failure, P1 that chance if the
    event happens, and P0 if it does not. A ratio is infinite if only its divisor is 0, and NaN if
    both its parts are.

    Attributes:
        probability: of the event itself.
        birnbaum: P1 - P0.
        fussell_vesely: (P - P0) / P, the share of the risk that would go with the event.
        achievement_worth: P1 / P.
        reduction_worth: P / P0.
        diagnosis: the chance that the event has happened, given that the system has failed.
    """

    probability: float
    birnbaum: float
    fussell_vesely: float
    achievement_worth: float
    reduction_worth: float
    diagnosis: float


class Importances(dict[str | int, Importance]):
    """Each event's importance, by name, or by number if it has no name. They are exact up to
    rounding, and come in falling order of `fussell_vesely`.

    Attributes:
        probability: the chance of the system's failure.
        notes: what else a person should know about this result.
    """

    def __init__(
        self,
        events: Mapping[str | int, Importance],
        probability: float,
        notes: tuple[str, ...] = (),
    ) -> None:
        super().__init__(events)
        self.probability, self.notes = probability, notes


class CutSet(NamedTuple):
    """Events that together make the system fail, and of which none can be left out.

    Attributes:
        events: their names, or their numbers if they have none.
        probability: the chance that they all happen.
    """

    events: tuple[str | int, ...]
    probability: float


@dataclass(frozen=True)
class CutSets:
    """The minimal cut sets of a model.

    Attributes:
        total: their exact number.
        sets: the likeliest, in falling order.
        notes: what else a person should know about this result.
    """

    total: int
    sets: list[CutSet]
    notes: tuple[str, ...] = ()
