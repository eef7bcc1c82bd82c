"""A compiled form as a JAX function. Layers are cut into steps of one width, so that one loop body serves all."""

import math
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from kcomp.apps.training.layers import Layers, batch_shape


class _Steps(NamedTuple):
    """A row for each step. The gates that pad one read false."""

    start: Any
    left: Any
    right: Any
    sums: Any


def _steps_of(layers: Layers) -> tuple[_Steps, int]:
    """And the root's slot. A step is as wide as the mean layer, so padding at most doubles the gates."""
    width = max(math.ceil(len(layers.left) / max(len(layers.spans), 1)), 1)
    moved = np.arange(layers.inputs + len(layers.left))
    sums: list[bool] = []
    for start, end, is_sum in layers.spans:
        moved[layers.inputs + start : layers.inputs + end] += len(sums) * width - start
        sums += [is_sum] * math.ceil((end - start) / width)
    sums = sums or [False]
    sides = np.zeros((2, len(sums) * width), np.int32)
    sides[:, moved[layers.inputs :] - layers.inputs] = moved[layers.left], moved[layers.right]
    starts = layers.inputs + width * np.arange(len(sums), dtype=np.int32)
    left, right = sides.reshape(2, len(sums), width)
    return _Steps(starts, left, right, np.array(sums)), int(moved[layers.root])


@jax.jit  # type: ignore[untyped-decorator]
def _pass_up(weights: Any, counted: Any, steps: _Steps, root: Any) -> tuple[Any, Any]:
    """The result, and the value of each slot. The batch is the last axis."""

    def step(values: Any, own: _Steps) -> tuple[Any, None]:
        gates = jax.lax.cond(own.sums, jnp.logaddexp, jnp.add, values[own.left], values[own.right])
        return jax.lax.dynamic_update_slice_in_dim(values, gates, own.start, 0), None

    variables, _, rows = weights.shape
    totals = jnp.where(counted[:, None], jnp.logaddexp(weights[:, 0], weights[:, 1]), 0)
    shares = (weights - jnp.where(totals == -jnp.inf, 0, totals)[:, None]).reshape(2 * variables, rows)
    values = jnp.zeros((2 + len(shares) + steps.left.size, rows), weights.dtype)
    values, _ = jax.lax.scan(step, values.at[0].set(-jnp.inf).at[2 : 2 + len(shares)].set(shares), steps)
    return values[root] + totals.sum(0), values


@jax.jit  # type: ignore[untyped-decorator]
def _pass_down(result: Any, values: Any, counted: Any, steps: _Steps, root: Any) -> Any:
    """The probability of each literal, or 0 where there is no model."""

    def step(flows: Any, own: _Steps) -> tuple[Any, None]:
        flow, value = (jax.lax.dynamic_slice_in_dim(array, own.start, len(own.left)) for array in (flows, values))
        sides = jnp.stack([own.left, own.right])
        shares = jnp.where(own.sums, jnp.exp(values[sides] - jnp.where(value == -jnp.inf, 0, value)), 1)
        return flows.at[sides].add(flow * shares), None

    flows, _ = jax.lax.scan(step, jnp.zeros_like(values).at[root].set(1), steps, reverse=True)
    shape = len(counted), 2, values.shape[1]
    mentioned, shares = (array[2 : 2 + 2 * len(counted)].reshape(shape) for array in (flows, values))
    marginals = mentioned + jnp.maximum(1 - mentioned.sum(1, keepdims=True), 0) * jnp.exp(shares)
    return jnp.where(counted[:, None, None] & (result != -jnp.inf), marginals, 0)


def function_of(layers: Layers, logits: bool) -> Any:
    steps, root = _steps_of(layers)
    with jax.ensure_compile_time_eval():
        circuit = jax.device_put((layers.counted, steps, root))

    def value_and_slope(primals: tuple[Any], tangents: tuple[Any]) -> tuple[Any, Any]:
        result, values = _pass_up(primals[0], *circuit)
        return result, (_pass_down(result, values, *circuit) * tangents[0]).sum((0, 1))

    evaluate = jax.custom_jvp(lambda weights: _pass_up(weights, *circuit)[0])
    evaluate.defjvp(value_and_slope)

    def log_count(weights: Any) -> Any:
        weights = jnp.asarray(weights)
        weights = weights if weights.dtype == jnp.float64 else weights.astype(jnp.float32)
        shape = batch_shape(weights.shape, len(layers.counted), logits)
        if logits:
            weights = jax.nn.log_sigmoid(jnp.stack([weights, -weights], -1))
        weights = jnp.where(layers.allowed, weights, -jnp.inf).reshape(math.prod(shape), len(layers.counted), 2)
        return evaluate(weights.transpose(1, 2, 0)).reshape(shape) + layers.log_multiplier

    vars(log_count)["log_weights"] = layers.log_weights
    return log_count
