"""The two classes that ProbLog expects of a back end."""

from typing import Any

from problog.errors import InconsistentEvidenceError
from problog.evaluator import Evaluatable, Evaluator
from problog.formula import LogicDAG, LogicFormula

from kcomp.apps.problog.program import GroundDiagrams, Key, Rules
from kcomp.apps.problog.semirings import Pair, is_probability, probabilities, sums


class Knowledge(LogicFormula, Evaluatable):  # type: ignore[misc]
    """A ground program, which is compiled at its first evaluation. Later ones may have other weights and evidence."""

    def __init__(self, **options: Any) -> None:
        LogicFormula.__init__(self, **options)
        self._compiled: dict[bool, tuple[object, GroundDiagrams]] = {}

    @classmethod
    def create_from(cls, source: Any, **options: Any) -> "Knowledge":
        ground = source if isinstance(source, LogicFormula) else LogicFormula.create_from(source, **options)
        # A negative loop has no least fixed point, so ProbLog must say what it means.
        if Rules(ground).has_negative_loop() or any(map(_is_unfinished, ground.constraints())):
            ground = LogicDAG.create_from(ground, **options)
        knowledge = cls()
        knowledge.__dict__.update(vars(ground), _compiled={})
        return knowledge

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_compiled": {}}

    def diagrams(self, keys: list[Key], chained: bool) -> GroundDiagrams:
        """Of these nodes, and of all queries and evidence."""
        constraints = [len(own.nodes) if hasattr(own, "group") else own.as_clauses() for own in self.constraints()]
        state = [*self], constraints
        compiled_for, diagrams = self._compiled.get(chained, (None, None))
        if diagrams is None or compiled_for != state or not all(key in diagrams.functions for key in keys):
            known = [key for _, key, _ in (*self.labeled(), *self.evidence_all())]
            diagrams = GroundDiagrams(self, [*known, *keys], chained)
            self._compiled[chained] = state, diagrams
        return diagrams

    def _create_evaluator(self, semiring: Any, weights: Any, **options: Any) -> "Answers":
        return Answers(self, semiring, weights, **options)


def _is_unfinished(constraint: Any) -> bool:
    """After `findall`, an annotated disjunction lacks the atom for none of its heads. ProbLog's own copy adds it."""
    return hasattr(constraint, "group") and constraint.is_nontrivial() and constraint.extra_node is None


class Answers(Evaluator):  # type: ignore[misc]
    """All queries are evaluated together, in one pass over their diagrams."""

    def __init__(self, formula: Knowledge, semiring: Any, weights: Any, **options: Any) -> None:
        super().__init__(formula, semiring, weights, **options)
        self._values: dict[Key, Any] = {}
        self._evidence: Any = None

    def propagate(self) -> None:
        self.weights = self.formula.extract_weights(self.semiring, self.given_weights)
        self._find([])

    def evaluate(self, index: Key) -> Any:
        if index not in self._values:
            self._find([index])
        return self.semiring.result(self._values[index], self.formula)

    evaluate_fact = evaluate

    def evaluate_evidence(self) -> Any:
        if not self._values:
            self._find([])
        return self.semiring.result(self._evidence, self.formula)

    def add_evidence(self, node: Key) -> None:
        super().add_evidence(node)
        self._values = {}

    def clear_evidence(self) -> None:
        super().clear_evidence()
        self._values = {}

    def set_evidence(self, index: int, value: bool) -> None:
        self.add_evidence(index if value else -index)

    def set_weight(self, index: int, pos: Any, neg: Any) -> None:
        self.weights[index], self._values = (pos, neg), {}

    def _find(self, more: list[Key]) -> None:
        keys = list(dict.fromkeys([0, *(key for _, key, _ in self.formula.labeled()), *self._values, *more]))
        evidence, is_native = list(self.evidence()), is_probability(self.semiring) and 0 not in self.weights
        nodes = [key and abs(key) for key in evidence]
        diagrams = self.formula.diagrams([*keys, *nodes], is_native)
        given = diagrams.constraint
        for key, node in zip(evidence, nodes, strict=True):
            given &= diagrams.functions[node] if key == node else ~diagrams.functions[node]
        functions = [diagrams.functions[key] & given for key in keys]
        weights: dict[int, Pair] = self.weights
        if is_native:
            self._evidence, values = probabilities(functions, diagrams, weights, self.semiring)
        else:
            is_conditional = bool(evidence) or not all(hasattr(own, "group") for own in self.formula.constraints())
            self._evidence, values = sums(functions, diagrams, weights, self.semiring, is_conditional)
        if not values:
            raise InconsistentEvidenceError(context=" during compilation")
        self._values = dict(zip(keys, values, strict=True))
