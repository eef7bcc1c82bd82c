from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from kcomp.queries._nodes import Nodes

def evaluate_rows(
    nodes: Nodes,
    variables: Iterable[int],
    weights: NDArray[np.float64],
    logarithm: bool,
    values: NDArray[np.float64],
    gradients: NDArray[np.float64] | None,
) -> None: ...
