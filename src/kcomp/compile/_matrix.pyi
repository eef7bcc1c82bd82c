from kcomp.compile._problem import Problem

class Matrix:
    def __init__(self, problem: Problem, depth_weight: float) -> None: ...
