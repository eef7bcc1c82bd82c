"""A compiled form as a PyTorch module."""

import math
from typing import Any, NoReturn

import torch

from kcomp.apps.training.layers import Layers, batch_shape

if torch.__version__ < "2.4":
    import torch._dynamo  # else `vmap` imports it at its first call, which fails there


class LogCount(torch.nn.Module):  # type: ignore[misc]
    """The logarithm of a weighted count. `log_weights` are the compiled form's own, as a place to start."""

    def __init__(self, layers: Layers, logits: bool) -> None:
        super().__init__()
        self._inputs, self._spans, self._root = layers.inputs, layers.spans, layers.root
        self._logits, self._log_multiplier = logits, layers.log_multiplier
        for name in ("left", "right", "counted", "allowed"):
            self.register_buffer(f"_{name}", torch.from_numpy(getattr(layers, name)), persistent=False)
        self.register_buffer("log_weights", torch.from_numpy(layers.log_weights), persistent=False)

    def extra_repr(self) -> str:
        return f"{len(self._counted)} variables, {len(self._left)} gates, {len(self._spans)} layers"

    def forward(self, weights: Any) -> Any:
        weights = torch.as_tensor(weights)
        # Half precision has too few digits for differences of large logarithms.
        weights = weights if weights.dtype == torch.float64 else weights.float()
        shape = batch_shape(weights.shape, len(self._counted), self._logits)
        if self._logits:
            weights = torch.nn.functional.logsigmoid(torch.stack([weights, -weights], -1))
        weights = weights.reshape(math.prod(shape), len(self._counted), 2).permute(1, 2, 0)
        weights = weights.masked_fill(~self._allowed.to(weights.device)[..., None], -math.inf)
        return _Evaluation.apply(weights, self)[0].reshape(shape) + self._log_multiplier

    def _layers(self, device: Any) -> list[tuple[slice, Any, Any, bool]]:
        left, right, inputs = self._left.to(device), self._right.to(device), self._inputs
        return [(slice(inputs + i, inputs + j), left[i:j], right[i:j], sums) for i, j, sums in self._spans]

    def _pass_up(self, weights: Any) -> tuple[Any, Any]:
        """The result, and the value of each slot. The batch is the last axis."""
        counted = self._counted.to(weights.device)[:, None]
        totals = torch.logaddexp(weights[:, 0], weights[:, 1]).where(counted, 0)
        values = weights.new_empty(self._inputs + len(self._left), weights.shape[-1])
        values[0], values[1] = -math.inf, 0
        values[2 : self._inputs] = (weights - totals.nan_to_num(math.nan, neginf=0)[:, None]).flatten(0, 1)
        for gates, left, right, sums in self._layers(weights.device):
            operation = torch.logaddexp if sums else torch.add
            operation(values.index_select(0, left), values.index_select(0, right), out=values[gates])
        return values[self._root] + totals.sum(0), values

    def _pass_down(self, result: Any, values: Any) -> Any:
        """The probability of each literal, or 0 where there is no model."""
        flows = torch.zeros_like(values)
        flows[self._root] = 1
        for gates, left, right, sums in reversed(self._layers(values.device)):
            flow = flows[gates].clone()
            for side in (left, right):
                share = (values.index_select(0, side) - values[gates]).nan_to_num_(-math.inf).exp_() if sums else None
                flows.index_add_(0, side, flow if share is None else flow * share)
        shape = len(self._counted), 2, values.shape[1]
        mentioned, shares = flows[2 : self._inputs].reshape(shape), values[2 : self._inputs].reshape(shape).exp()
        marginals = mentioned + (1 - mentioned.sum(1, keepdim=True)).clamp(min=0) * shares
        return marginals.where(self._counted.to(values.device)[:, None, None] & (result != -math.inf), 0)


class _Evaluation(torch.autograd.Function):  # type: ignore[misc]
    """Autograd would copy every value at each layer, and make NaN of a weight of zero."""

    @staticmethod
    def forward(weights: Any, module: LogCount) -> tuple[Any, Any]:
        return module._pass_up(weights)

    @staticmethod
    def setup_context(context: Any, inputs: tuple[Any, LogCount], outputs: tuple[Any, Any]) -> None:
        context.module = inputs[1]
        context.mark_non_differentiable(outputs[1])
        context.set_materialize_grads(False)  # or the values would get a gradient of their own size
        context.save_for_backward(*outputs)
        context.save_for_forward(*outputs)

    @staticmethod
    def backward(context: Any, slope: Any, _: None) -> tuple[Any, None]:
        return None if slope is None else _Marginals.apply(*context.saved_tensors, context.module) * slope, None

    @staticmethod
    def jvp(context: Any, tangent: Any, _: None) -> tuple[Any, None]:
        return (_Marginals.apply(*context.saved_tensors, context.module) * tangent).sum((0, 1)), None

    @staticmethod
    def vmap(info: Any, axes: tuple[int, None], weights: Any, module: LogCount) -> tuple[Any, tuple[int, int]]:
        joined, shape = _in_one_batch(weights, axes[0], info.batch_size)
        return tuple(own.unflatten(-1, shape) for own in _Evaluation.apply(joined, module)), (1, 2)


class _Marginals(torch.autograd.Function):  # type: ignore[misc]
    """The pass down works in place, so it needs a rule of its own for `vmap`."""

    @staticmethod
    def forward(result: Any, values: Any, module: LogCount) -> Any:
        return module._pass_down(result, values)

    @staticmethod
    def setup_context(context: Any, inputs: Any, output: Any) -> None:
        pass

    @staticmethod
    def backward(*_: Any) -> NoReturn:
        raise RuntimeError("a circuit in PyTorch has first derivatives only")

    jvp = backward

    @staticmethod
    def vmap(info: Any, axes: tuple[int, int, None], result: Any, values: Any, module: LogCount) -> tuple[Any, int]:
        result, shape = _in_one_batch(result, axes[0], info.batch_size)
        values, _ = _in_one_batch(values, axes[1], info.batch_size)
        return _Marginals.apply(result, values, module).unflatten(-1, shape), 3


def _in_one_batch(tensor: Any, axis: int | None, size: int) -> tuple[Any, tuple[int, int]]:
    """With the mapped axis merged into the last, and the sizes that part them again."""
    moved = tensor[..., None].expand(*tensor.shape, size) if axis is None else tensor.movedim(axis, -1)
    return moved.flatten(-2), moved.shape[-2:]


def function_of(layers: Layers, logits: bool) -> LogCount:
    return LogCount(layers, logits)
