"""The public face of a compiled formula."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from typing import TYPE_CHECKING, Any, Literal, overload

from satcount.circuit.named import NumberedShares, circuit_marginals
from satcount.circuit.queries import Queries
from satcount.core.complex import Complex
from satcount.core.formula import Formula, unwrapped, wrapped
from satcount.core.legend import Value
from satcount.core.literals import pack_literals
from satcount.core.names import Assumptions
from satcount.core.numerals import Number
from satcount.core.weighting import Weighting, Weights
from satcount.core.weights import Weight
from satcount.formats import nnf
from satcount.formats.detect import CIRCUIT
from satcount.formats.output import write_whole
from satcount.formats.overwriting import require_replaceable
from satcount.formats.source import Path, Source, chunks, display_name, errors_named
from satcount.runtime.budget import Budget

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray

Literals = Assumptions | None


class Circuit:
    """A formula as a d-DNNF, on which each question takes one pass. `compile` and `load` make one.

    In every query, `assume` keeps only the models with those literals, and `weights` replaces the
    weights of the literals that it lists; the others keep the formula's. `probabilities` gives
    a literal the weight p, and its opposite 1 - p. A model is a list with a
    literal for each of `variables`.
    """

    def __init__(self, stored: nnf.Stored) -> None:
        self._stored = stored
        self._queries = Queries(stored, Budget())

    @classmethod
    def _within(cls, stored: nnf.Stored, budget: Budget) -> Circuit:
        """The budget holds while the weights are read, and not for later queries."""
        circuit = cls.__new__(cls)
        circuit._stored, circuit._queries = stored, Queries(stored, budget)
        circuit._queries.budget = Budget()
        return circuit

    def __reduce__(self) -> tuple[Any, ...]:
        gates, outline = self._stored
        text = "".join(gates.c2d_text(outline.num_vars, "", self._queries.meter()))
        return _unpickle, (text.encode(), wrapped(outline))

    @classmethod
    def load(cls, path: Source, *, num_vars: int | None = None) -> Circuit:
        """Returns the circuit in a file of c2d's or d4's format. d4 does not write the number of
        variables, so `num_vars` defaults to the largest that the file mentions."""
        budget = Budget()
        with errors_named(name := display_name(path)):
            return cls(nnf.parse(chunks(path, budget), name, num_vars, budget))

    def save(
        self, path: Path, format: str = "c2d", *, smooth: bool = False, plain: bool = False
    ) -> None:
        """Writes the file whole or not at all, and never over a model.

        Args:
            format: `c2d` or `d4`.
            smooth: the children of each OR mention the same variables, and the root all of them.
            plain: leave out the remark that holds the projection, weights, multiplier and names.
        """
        budget = Budget()
        require_replaceable(path, [CIRCUIT], budget)
        write_whole(
            path, nnf.lines(self._stored, format, budget, smooth=smooth, plain=plain), budget
        )

    @property
    def num_vars(self) -> int:
        return self._stored.outline.num_vars

    @property
    def variables(self) -> list[int]:
        """The counted variables in increasing order: the projection, or all."""
        return list(self._stored.outline.visible)

    @property
    def names(self) -> dict[int, str]:
        """The names of the variables that have one, by number."""
        return self._stored.outline.name_table()

    def _weights(self, weights: Weights, probabilities: Weights) -> dict[int, Weight]:
        return self._queries.weights(Weighting(weights, probabilities, trusts_numbers=True))

    def count(
        self,
        assume: Literals = None,
        weights: Weights = None,
        *,
        precision: str = "auto",
        probabilities: Weights = None,
    ) -> Number | Complex:
        """Returns the count as an int, or as an exact Fraction or Complex. It is a Decimal where
        `precision` allows floating point."""
        return self._queries.count(assume, self._weights(weights, probabilities), precision)[0]

    def count_batch(
        self,
        assume: Iterable[Assumptions] | None = None,
        weights: Mapping[Any, ArrayLike] | None = None,
        *,
        output: str = "float",
        probabilities: Mapping[Any, ArrayLike] | None = None,
    ) -> NDArray[np.float64] | NDArray[Any]:
        """Returns many counts at once, as a NumPy array.

        Args:
            assume: a row of literals for each count, of any length; 0 is padding.
            weights: for each literal to change, an array with its weight in each count.
            output: `float`; `log2`, for counts beyond a float's range; or `exact`, which is slower
                and gives an array of Python numbers.
            probabilities: like `weights`, but the opposite literal gets 1 minus each.
        """
        from satcount.circuit.batch import count_batch

        return count_batch(
            self._queries, assume, Weighting(weights, probabilities, trusts_numbers=True), output
        )

    @overload
    def log_count(
        self, log_weights: ArrayLike, *, gradient: Literal[False] = ..., threads: int | None = ...
    ) -> NDArray[Any]: ...

    @overload
    def log_count(
        self, log_weights: ArrayLike, *, gradient: Literal[True], threads: int | None = ...
    ) -> tuple[NDArray[Any], NDArray[Any]]: ...

    def log_count(
        self, log_weights: ArrayLike, *, gradient: bool = False, threads: int | None = None
    ) -> NDArray[Any] | tuple[NDArray[Any], NDArray[Any]]:
        """The natural logarithm of the weighted count, for each of a batch of weights.

        Args:
            log_weights: an array of the shape (batch, variable, 2), with the variables in the order
                of `variables`. The last axis has the natural logarithm of the weight of false, and
                then that of true; minus infinity is a weight of 0. They replace the formula's own
                weights. The batch may have any number of axes, or none.
            gradient: also return the derivative of each logarithm by each of its weights.
            threads: at most this many; the default is every available core.

        Returns:
            An array with the shape of the batch, and with `gradient` a second one with the shape of
            `log_weights`. A derivative is the share of the count in which that literal is true, and
            0 if the count is 0. Both are in single precision if the weights are.
        """
        from satcount.circuit.gradient import log_count

        counts, gradients = log_count(self._queries, log_weights, bool(gradient), threads)
        return (counts, gradients) if gradient else counts

    def marginals_batch(
        self,
        assume: Iterable[Assumptions] | None = None,
        weights: Mapping[Any, ArrayLike] | None = None,
        *,
        probabilities: Mapping[Any, ArrayLike] | None = None,
        threads: int | None = None,
    ) -> NDArray[np.float64]:
        """Many marginals at once. The arguments are as in `count_batch`.

        Returns:
            A row for each question, with the share in which each of `variables` is true. A question
            without a model of any weight has a row of NaN.
        """
        from satcount.circuit.batch import marginals_batch

        weighting = Weighting(weights, probabilities, trusts_numbers=True)
        return marginals_batch(self._queries, assume, weighting, threads)

    def marginals(
        self, assume: Literals = None, weights: Weights = None, *, probabilities: Weights = None
    ) -> dict[int, float]:
        """For each variable's number, the share of the models' weight in which it is true. It
        also answers to a name, as the result of `satcount.marginals` does."""
        queries, changes = self._queries, self._weights(weights, probabilities)
        assumed = queries.literals(assume)
        return NumberedShares(
            queries.marginals(assumed, changes),
            lambda: circuit_marginals(queries, assumed, changes).by_name,
        )

    def backbone(self, assume: Literals = None) -> list[int] | None:
        """The literals that every model has, whatever it weighs. None if there is no model."""
        return self._queries.backbone(assume)

    def most_probable(
        self, assume: Literals = None, weights: Weights = None, *, probabilities: Weights = None
    ) -> list[int] | None:
        """A model of the largest weight, up to rounding. None if no model has any weight."""
        return self._queries.most_probable(assume, self._weights(weights, probabilities))

    def models(self, assume: Literals = None) -> Iterator[list[int]]:
        """Each model once, whatever it weighs, made as it is asked for."""
        return self._queries.models(assume)

    def sample(
        self,
        n: int = 1,
        assume: Literals = None,
        weights: Weights = None,
        *,
        seed: int | None = None,
        probabilities: Weights = None,
    ) -> list[list[int]]:
        """Independent models, each drawn with chance exactly in proportion to its weight.

        Without a seed, successive calls give different samples, the same ones on every run.
        """
        changes = self._weights(weights, probabilities)
        return list(chain.from_iterable(self._queries.sample_batches(n, assume, changes, seed)))

    @overload
    def by_name(self, literals: Iterable[int]) -> dict[str, Value]: ...

    @overload
    def by_name(self, literals: None) -> None: ...

    def by_name(self, literals: Iterable[int] | None) -> dict[str, Value] | None:
        """A model or a backbone as values by name. A state that is true gives its variable's value,
        and so do all the bits of a number. None, which says that there is no model, stays None."""
        if literals is None:
            return None
        return self._queries.names.values(pack_literals(literals, "the literals"))

    def __repr__(self) -> str:
        gates = self._stored.gates
        return f"<Circuit: {self.num_vars} variables, {gates.num_edges} edges>"


def _unpickle(text: bytes, outline: Formula) -> Circuit:
    return Circuit(nnf.Stored(nnf.read_gates([text], Budget()).circuit, unwrapped(outline)))
