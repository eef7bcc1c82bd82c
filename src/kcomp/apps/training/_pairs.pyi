from collections.abc import Sequence

from kcomp.queries._nodes import Nodes

def paired(nodes: Nodes, inputs: int) -> tuple[Sequence[int], Sequence[int], Sequence[int], int]: ...
