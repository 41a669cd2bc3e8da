"""Weighted counts as a differentiable function for PyTorch."""

from __future__ import annotations

from typing import Any

from satcount.circuit.circuit import Circuit
from satcount.core.errors import UsageError

try:
    import torch
except ImportError as error:
    raise ImportError("satcount.torch needs PyTorch: pip install torch") from error

__all__ = ["log_count", "semantic_loss"]


class _LogCount(torch.autograd.Function):  # type: ignore[misc]
    @staticmethod
    def forward(context: Any, circuit: Circuit, log_weights: torch.Tensor, is_needed: bool) -> Any:
        dtype = torch.float64 if log_weights.dtype == torch.float64 else torch.float32
        array, threads = log_weights.detach().to("cpu", dtype).numpy(), torch.get_num_threads()
        if is_needed:
            counts, gradients = circuit.log_count(array, gradient=True, threads=threads)
            context.save_for_backward(torch.from_numpy(gradients).to(log_weights))
        else:
            counts = circuit.log_count(array, threads=threads)
        return torch.from_numpy(counts).to(log_weights)

    @staticmethod
    def backward(context: Any, outer: torch.Tensor) -> tuple[None, torch.Tensor, None]:
        # The saved gradient is a constant to PyTorch, so a second derivative would be wrong.
        if torch.is_grad_enabled():
            raise UsageError("satcount.torch has no second derivatives: drop create_graph=True")
        return None, outer[..., None, None] * context.saved_tensors[0], None


def log_count(circuit: Circuit, log_weights: torch.Tensor) -> torch.Tensor:
    """`Circuit.log_count` on a tensor of the shape (batch, variable, 2).

    Returns:
        The natural logarithm of each weighted count, with the tensor's type and device. The work is
        done on the CPU, with as many threads as PyTorch uses. It can be differentiated once.
    """
    if not isinstance(circuit, Circuit):
        raise UsageError(f"expected a circuit from satcount.compile, not {type(circuit).__name__}")
    if not (isinstance(log_weights, torch.Tensor) and log_weights.is_floating_point()):
        raise UsageError("the log weights must be a tensor of floating-point numbers")
    is_needed = torch.is_grad_enabled() and log_weights.requires_grad
    return _LogCount.apply(circuit, log_weights, is_needed)


def semantic_loss(circuit: Circuit, logits: torch.Tensor) -> torch.Tensor:
    """How far a network's outputs are from satisfying a formula (Xu and others 2018).

    Args:
        circuit: the compiled formula.
        logits: a tensor of the shape (batch, variable), in the order of `circuit.variables`. Each
            variable is true with the sigmoid of its logit, independently of the others.

    Returns:
        For each row, minus the natural logarithm of the chance of a model.
    """
    if isinstance(circuit, Circuit) and logits.shape[-1:] != (size := len(circuit.variables),):
        raise UsageError(f"logits has the shape {tuple(logits.shape)}, but needs (batch, {size})")
    both = torch.stack([-logits, logits], -1)
    return -log_count(circuit, torch.nn.functional.logsigmoid(both))
