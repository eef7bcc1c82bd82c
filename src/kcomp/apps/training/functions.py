"""Reaching a framework only when it is asked for."""

from importlib.util import find_spec
from typing import Any

from kcomp.apps.training.layers import layers_of
from kcomp.base.errors import UsageError
from kcomp.queries.question import Question


def differentiable(framework: str, question: Question, logits: bool) -> Any:
    if find_spec(framework) is None:
        raise UsageError(f"this needs {framework}: pip install 'kcomp[{framework}]'")
    if framework == "torch":
        from kcomp.apps.training import for_torch

        return for_torch.function_of(layers_of(question), logits)
    from kcomp.apps.training import for_jax

    return for_jax.function_of(layers_of(question), logits)
