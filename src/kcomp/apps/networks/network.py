"""A Bayesian or Markov network, and the questions that it answers."""

from __future__ import annotations

import os
from array import array
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from kcomp.apps.networks._cases import Evaluator
from kcomp.apps.networks._tables import Tables
from kcomp.apps.networks.compiling import METHOD, circuit_of
from kcomp.apps.networks.engine import Answer, Answerer, impossibility
from kcomp.apps.networks.evidence import evidence_from
from kcomp.apps.networks.model import Factor, Model
from kcomp.apps.networks.reading import parse_model
from kcomp.apps.networks.variables import Evidence, Variables
from kcomp.apps.readers import UAI_ORDER
from kcomp.base import files, limits, options
from kcomp.base.errors import FormatError, UsageError
from kcomp.base.options import Options
from kcomp.base.words import words_in
from kcomp.cnf.formula import CNF, Encodable, as_encoding
from kcomp.formats.recognition import Input
from kcomp.search.settings import Settings

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from kcomp.ddnnf.circuit import DDNNF
    from kcomp.queries.compiled import Compiled

Given = Mapping[Any, Any] | files.Path | None


class Inference(NamedTuple):
    """`log10` is of the evidence's probability, or in a Markov network of the partition function under it.

    `mpe` is a most probable state for every variable, and `mpe_log10` is of that instantiation's joint weight.
    """

    log10: float
    marginals: dict[str, dict[str, float]]
    mpe: dict[str, str] | None = None
    mpe_log10: float | None = None


class Network(Encodable):
    """Discrete variables, and tables whose product is a distribution over them, up to a constant.

    `states` lists each variable's states. Each table is a scope and its entries, with an axis for each variable.

    >>> network = Network({"Rain": ["yes", "no"]}, [(["Rain"], [0.25, 0.75])])
    >>> network.infer().marginals
    {'Rain': {'yes': 0.25, 'no': 0.75}}
    """

    _model: Model | None = None
    _circuit: Compiled | None = None
    _engine: Answerer | None = None
    _variables: Variables

    def __init__(
        self,
        states: Mapping[Any, Iterable[Any]],
        tables: Iterable[tuple[Iterable[Any], ArrayLike]] | Mapping[Any, ArrayLike],
    ) -> None:
        from kcomp.apps.networks.foreign import checked_model

        self._model = checked_model(states, tables)
        self._variables = self._model.variables

    @classmethod
    def _of(cls, model: Model) -> Network:
        network = cls.__new__(cls)
        network._model, network._variables = model, model.variables
        return network

    @classmethod
    def from_pgmpy(cls, network: Any) -> Network:
        """From a discrete Bayesian network, Markov network or factor graph."""
        from kcomp.apps.networks.foreign import from_pgmpy

        return cls._of(from_pgmpy(network))

    @classmethod
    def from_pyagrum(cls, network: Any) -> Network:
        """From a `BayesNet` or a `MarkovRandomField`."""
        from kcomp.apps.networks.foreign import from_pyagrum

        return cls._of(from_pyagrum(network))

    @classmethod
    def from_circuit(cls, circuit: Compiled) -> Network:
        """From what a network was compiled to, in any form."""
        from kcomp.apps.networks.circuits import opened
        from kcomp.queries.compiled import checked_compiled

        network = cls.__new__(cls)
        network._circuit = checked_compiled(circuit)
        network._variables, network._engine = opened(circuit)
        return network

    def __getstate__(self) -> dict[str, Any]:
        """Plain data, so that no pickle depends on the modules here."""
        tables = self._model and [(list(scope), entries.tolist()) for scope, entries in self._model.tables]
        return {"states": self.states, "tables": tables, "circuit": self._circuit}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._variables, self._circuit = Variables(state["states"]), state["circuit"]
        if state["tables"] is not None:
            self._model = Model(self._variables, [Factor(scope, array("d", own)) for scope, own in state["tables"]])

    def __repr__(self) -> str:
        return f"<Network: {len(self._variables.names)} variables, {self._variables.first[-1]} states>"

    @property
    def states(self) -> dict[str, tuple[str, ...]]:
        """By variable, in the network's order."""
        return dict(zip(self._variables.names, self._variables.states, strict=True))

    def to_cnf(self, *, timeout: float | None = None, memory: int | str | None = None) -> CNF:
        """The weighted formula whose models are the instantiations. An indicator is named `variable=state`."""
        from kcomp.apps.networks.encoding import formula_of

        with limits.limited(timeout, memory):
            if self._model is not None:
                return formula_of(self._model)
            assert self._circuit is not None
            return as_encoding(self._circuit.to_cnf(), "network")

    def compile(
        self,
        *,
        method: str = METHOD.default,
        seed: int = options.SEED.default,
        timeout: float | None = None,
        memory: int | str | None = None,
    ) -> DDNNF:
        """The circuit of `to_cnf()`, with the names and parameters. The network keeps it for later questions."""
        from kcomp.apps.networks.encoding import encoding_domain
        from kcomp.ddnnf.circuit import DDNNF

        method, settings = METHOD.checked(method), Settings(seed=seed)
        with limits.limited(timeout, memory):
            if self._model is not None:
                tables = Tables(self._variables.sizes, self._model.tables, {})
                nodes, _ = circuit_of(tables, settings, method)
                self._circuit = DDNNF(nodes, encoding_domain(self._variables, tables))
                self._engine = Answerer(Evaluator(nodes, tables.weights(), self._variables.first))
            circuit: Any = self._circuit
            return circuit if isinstance(circuit, DDNNF) else circuit.to_ddnnf()

    def infer(
        self,
        evidence: Given = None,
        *,
        query: Iterable[str] | str | None = None,
        mpe: bool = False,
        method: str = METHOD.default,
        seed: int = options.SEED.default,
        timeout: float | None = None,
        memory: int | str | None = None,
    ) -> Inference:
        """The probability of the evidence, the marginals of `query` or of all, and with `mpe` an explanation.

        `evidence` is a dict, text such as `"Smoker=yes"`, or a file. Impossible evidence is an error.
        A network that is not yet compiled gets a circuit for this evidence alone, which is often far smaller.
        """
        with limits.limited(timeout, memory):
            observed, wanted = evidence_from(evidence, self._variables), wanted_variables(self, query)
            mpe = options.switch("mpe", mpe)
            return named(self, answer(self, observed, wanted, mpe, method, seed), wanted)

    def infer_cases(
        self,
        cases: Iterable[Given] | files.Path | Any,
        *,
        query: Iterable[str] | str | None = None,
        mpe: bool = False,
        keep: Iterable[str] | str = (),
        method: str = METHOD.default,
        seed: int = options.SEED.default,
        timeout: float | None = None,
        memory: int | str | None = None,
    ) -> list[Inference]:
        """`infer` for each case, in batches, on one circuit. An impossible case has `log10` -inf and no marginals.

        `cases` is a list of evidence, a data frame, or a CSV file. The columns in `keep` need not be variables.
        """
        with limits.limited(timeout, memory):
            wanted, mpe = wanted_variables(self, query), options.switch("mpe", mpe)
            found = engine_of(self, method, seed).answers(self._cases(cases, _names(keep)), wanted, mpe)
            return [Inference(-float("inf"), {}) if own is None else named(self, own, wanted) for own in found]

    def _cases(self, cases: Any, keep: list[str]) -> list[Evidence]:
        if isinstance(cases, str | os.PathLike):
            from kcomp.apps.networks.cases import parse_cases

            return parse_cases(files.read_bytes(cases), files.display_name(cases), self._variables, keep).evidence
        if isinstance(cases, Mapping):
            raise UsageError("cases is a list of evidence, such as [{'Smoker': 'yes'}, {}]; for one case, use infer")
        if hasattr(cases, "notna") and hasattr(cases, "columns"):
            cases = cases.astype(object).where(cases.notna(), None).to_dict("records")
        others, read = set(keep).difference(self._variables.names), []
        for place, case in enumerate(options.listed("cases", cases)):
            if others and isinstance(case, Mapping):
                case = {name: state for name, state in case.items() if str(name) not in others}
            try:
                read.append(evidence_from(case, self._variables))
            except UsageError as error:
                raise UsageError(f"case {place}: {error}") from None
        return read


def read_network(
    path: files.Path, *, uai_order: str | None = None, timeout: float | None = None, memory: int | str | None = None
) -> Network:
    """Read BIF or UAI, packed or not, or a file that was compiled from one.

    `uai_order` says whose order a UAI file's tables are in: `standard`, `pgmpy` or `pyagrum`.
    """
    with limits.limited(timeout, memory):
        return network_in(Input(path), {"uai_order": UAI_ORDER.checked(uai_order)}.get)


def network_in(source: Input, option: Options) -> Network:
    if source.format in ("cnf", "json"):
        return Network._of(parse_model(source.data, source.name, option))
    from kcomp.formats.loading import parse_compiled

    try:
        return Network.from_circuit(parse_compiled(source))
    except UsageError as error:
        raise FormatError(str(error), source.name) from None


def variables_of(network: Network) -> Variables:
    return network._variables


def is_compiled(network: Network) -> bool:
    return network._circuit is not None or network._engine is not None


def _names(given: Iterable[Any] | str) -> list[str]:
    return [given] if isinstance(given, str) else [str(name) for name in options.listed("names", given)]


def _split(text: str) -> list[str]:
    return words_in(text) if '"' in text else text.replace(",", " ").split()


def wanted_variables(network: Network, query: Iterable[Any] | str | None) -> list[int]:
    """In text that is no variable's name, spaces or commas separate names, and double quotes keep one together."""
    variables = network._variables
    if query is None:
        return list(range(len(variables.names)))
    parts = ([name] if name in variables.index else _split(name) for name in _names(query))
    return list(dict.fromkeys(variables.variable(name) for own in parts for name in own))


def engine_of(network: Network, method: str, seed: int) -> Answerer:
    """For any evidence. It is made at the first call."""
    method, settings = METHOD.checked(method), Settings(seed=seed)
    if is_compiled(network):
        options.warn_if_given("the network is compiled already", (METHOD, method), (options.SEED, seed))
    if network._engine is None and network._circuit is not None:
        from kcomp.apps.networks.circuits import opened

        network._engine = opened(network._circuit)[1]
    elif network._engine is None:
        assert network._model is not None
        network._engine = _engine_for(network._model, None, settings, method)
    return network._engine


def _engine_for(model: Model, evidence: Evidence | None, settings: Settings, method: str) -> Answerer:
    tables = Tables(model.variables.sizes, model.tables, evidence or {})
    nodes, _ = circuit_of(tables, settings, method, keep=evidence is None)
    return Answerer(Evaluator(nodes, tables.weights(), model.variables.first))


def answer(network: Network, evidence: Evidence, wanted: Sequence[int], mpe: bool, method: str, seed: int) -> Answer:
    model, variables = network._model, network._variables
    if model is None or is_compiled(network):
        engine = engine_of(network, method, seed)
        if found := engine.answer(evidence, wanted, mpe):
            return found
        raise impossibility(evidence, variables, engine.is_possible)
    if found := _engine_for(model, evidence, Settings(seed=seed), METHOD.checked(method)).answer(evidence, wanted, mpe):
        return found
    from kcomp.apps.networks._encoder import encode
    from kcomp.sat.oracle import Oracle

    with Oracle(encode(Tables(variables.sizes, model.tables, {}), rungs=False)) as oracle:
        raise impossibility(
            evidence, variables, lambda part: oracle.solve([variables.first[v] + s + 1 for v, s in part.items()])
        )


def named(network: Network, found: Answer, wanted: Sequence[int]) -> Inference:
    names, states, shares = network._variables.names, network._variables.states, iter(found.marginals)
    marginals = {names[variable]: dict(zip(states[variable], shares, strict=False)) for variable in wanted}
    best = found.best and {names[variable]: states[variable][state] for variable, state in enumerate(found.best)}
    return Inference(found.log10, marginals, best or None, found.best_log10)
