"""The commands and terms of SMT-LIB 2 that difference logic needs."""

import itertools
import math
import operator
import re
from collections import defaultdict
from collections.abc import Generator
from fractions import Fraction
from typing import NamedTuple, NoReturn

from kcomp.apps.theories.expressions import Expression, read_expressions
from kcomp.apps.theories.terms import ZEROS, Number, Terms
from kcomp.base import limits
from kcomp.base.errors import FormatError

_SORTS = ("Bool", *ZEROS)
# Commands that change no answer. The atoms decide what a script is, and not its logic's name.
_IDLE = {"set-info", "set-option", "set-logic", "echo", "get-model", "get-value", "get-info", "get-option", "push"}
_IDLE |= {"get-assignment", "get-assertions", "get-proof", "get-unsat-core", "get-unsat-assumptions"}
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq}
_FEWEST = {"not": 1, "and": 0, "or": 0, "ite": 3, "+": 1, "-": 1, "*": 1, "to_real": 1}
_FEWEST |= dict.fromkeys([*_ORDERS, "distinct", "=>", "xor", "/"], 2)
_ARITHMETIC = ("+", "-", "*", "/", "to_real")
_MOST_DIGITS = 1000
_MOST_DISTINCT = 2000  # terms, which make an atom for each pair
_MOST_SUMMED = 8  # different variables in one sum, before any cancel


class Sum(NamedTuple):
    """`sort` is None for whole numerals, which fit either."""

    factors: dict[int, Number]
    constant: Number
    sort: str | None


Value = int | Sum
Evaluation = Generator[Expression, Value, Value]


def parse_script(text: str, file: str) -> Terms:
    script = _Script(file)
    commands = read_expressions(text, file)
    if (command := next(commands, None)) is None:
        raise FormatError("there is no SMT-LIB command", file, 1)
    while command is not None and script.run(command):
        command = next(commands, None)
    return script.terms


class _Script:
    def __init__(self, file: str) -> None:
        self.file, self.terms = file, Terms()
        self.checked_on, self.is_retracted = 0, False  # whether the assertions are no longer those of that check
        self.scope: defaultdict[str, list[Value]] = defaultdict(list, true=[self.terms.true], false=[-self.terms.true])

    def refuse(self, where: Expression, cause: str) -> NoReturn:
        raise FormatError(cause, self.file, where.line)

    def run(self, command: Expression) -> bool:
        """False at the end."""
        name, *given = command.parts or self.refuse(command, f"expected a command in brackets, found {command}")
        match [name.word, *given]:
            case [word, *_] if word in _IDLE:
                pass
            case ["exit"]:
                return False
            case ["pop" | "reset" | "reset-assertions", *_] if self.checked_on:
                self.is_retracted = True
            case ["check-sat"]:
                self.check(command, [])
            case ["check-sat-assuming", Expression(parts=[*assumed])]:
                self.check(command, assumed)
            case ["assert", Expression() as term]:
                if self.checked_on:
                    self.refuse(command, f"an assertion after the check-sat on line {self.checked_on} is not supported")
                self.terms.asserted.append(self.truth(self.evaluate(term), term))
            case ["declare-const", _, _] | ["declare-fun", _, Expression(parts=[]), _]:
                self.define(given[0], given[-1], None)
            case ["define-fun", _, Expression(parts=[]), _, _] | ["define-const", _, _, _]:
                self.define(given[0], given[-2], given[-1])
            case ["declare-fun" | "define-fun", _, Expression(parts=[_, *_]), *_]:
                self.refuse(command, "a function with arguments is not supported")
            case _:
                self.refuse(command, f"the command {command} is not supported, or has the wrong arguments")
        return True

    def check(self, command: Expression, assumed: list[Expression]) -> None:
        """What a check assumes is asserted, so a script may ask only one question."""
        if self.checked_on and (assumed or self.is_retracted):
            self.refuse(command, f"a second question, after the check-sat on line {self.checked_on}, is not supported")
        self.terms.asserted += [self.truth(self.evaluate(term), term) for term in assumed]
        self.checked_on, self.is_retracted = self.checked_on or command.line, bool(assumed)

    def define(self, name: Expression, sort: Expression, body: Expression | None) -> None:
        if name.symbol is None or self.scope[name.symbol] or name.symbol in _FEWEST:
            self.refuse(name, f"{name} is no symbol, or has a meaning already")
        if sort.symbol not in _SORTS:
            self.refuse(sort, f"the sort {sort} is not supported: only {', '.join(_SORTS)} are")
        value: Value
        if body is None:
            own = self.terms.declare(name.symbol, sort.symbol)
            value = own if sort.symbol == "Bool" else Sum({own: 1}, 0, sort.symbol)
        elif sort.symbol == "Bool":
            value = self.truth(self.evaluate(body), body)
        else:
            value = self.add([Sum({}, 0, sort.symbol), self.number(self.evaluate(body), body)], 1, body)
        self.scope[name.symbol].append(value)

    def evaluate(self, term: Expression) -> Value:
        """Each level of nesting is a generator, which yields the terms that it needs."""
        stack, value = [self.evaluation(term)], None
        while True:
            try:
                needed = next(stack[-1]) if value is None else stack[-1].send(value)
            except StopIteration as end:
                stack.pop()
                value = end.value
                if not stack:
                    return value  # type: ignore[no-any-return]
            else:
                stack.append(self.evaluation(needed))
                value = None

    def evaluation(self, term: Expression) -> Evaluation:
        match term.parts:
            case None:
                return self.word(term)
            case [Expression(word="let"), Expression(parts=[*bindings]), body]:
                return (yield from self.let(bindings, body))
            case [Expression(word="!"), body, *attributes]:
                value = yield body
                for key, name in itertools.pairwise(attributes):
                    if key.word == ":named":
                        if name.symbol is None or self.scope[name.symbol]:
                            self.refuse(name, f"{name} is no symbol, or has a meaning already")
                        self.scope[name.symbol].append(value)
                return value
            case [Expression(word=name), *given] if name in _FEWEST:
                if len(given) < _FEWEST[name] or (name in ("not", "ite", "to_real") and len(given) > _FEWEST[name]):
                    self.refuse(term, f"{name!r} cannot take {len(given)} arguments")
                values = []
                for part in given:
                    values.append((yield part))
                return self.apply(name, values, term)
        self.refuse(term, f"the term {term} is not supported in difference logic")

    def let(self, bindings: list[Expression], body: Expression) -> Evaluation:
        values: dict[str, Value] = {}
        for binding in bindings:
            name, term = binding.parts if binding.parts and len(binding.parts) == 2 else (binding, binding)
            if binding.parts is None or name.symbol is None or name.symbol in values:
                self.refuse(binding, "a binding is a new symbol and a term, in brackets")
            values[name.symbol] = yield term
        for symbol, value in values.items():
            self.scope[symbol].append(value)
        result = yield body
        for symbol in values:
            self.scope[symbol].pop()
        return result

    def word(self, term: Expression) -> Value:
        if term.symbol is not None and self.scope[term.symbol]:
            return self.scope[term.symbol][-1]
        if not re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", term.word):
            self.refuse(term, f"{term} is not declared" if term.symbol else f"{term} is not supported as a term")
        if len(term.word) > _MOST_DIGITS:
            self.refuse(term, f"a number may have {_MOST_DIGITS} digits")
        return Sum({}, Fraction(term.word), "Real") if "." in term.word else Sum({}, int(term.word), None)

    def truth(self, value: Value, where: Expression) -> int:
        return value if isinstance(value, int) else self.refuse(where, f"expected a Boolean in {where}, not a number")

    def number(self, value: Value, where: Expression) -> Sum:
        if isinstance(value, int):
            self.refuse(where, f"expected a number in {where}, not a Boolean")
        return value

    def apply(self, name: str, values: list[Value], where: Expression) -> Value:
        limits.current().check()
        if name == "ite" and isinstance(values[1], Sum):
            self.refuse(where, "'ite' is supported on Booleans, and not on numbers")
        if name == "distinct" and len(values) > _MOST_DISTINCT:
            self.refuse(where, f"'distinct' may have {_MOST_DISTINCT} arguments")
        if name in (*_ARITHMETIC, "<", "<=", ">", ">=") or (name in ("=", "distinct") and isinstance(values[0], Sum)):
            return self.arithmetic(name, [self.number(value, where) for value in values], where)
        node, terms = self.terms.node, [self.truth(value, where) for value in values]
        if name == "not":
            return -terms[0]
        if name in ("or", "=>"):
            return -node("and", [-term for term in terms] if name == "or" else [*terms[:-1], -terms[-1]])
        if name == "=":
            return node("and", [-node("xor", pair) for pair in itertools.pairwise(terms)])
        if name == "distinct":
            return node("and", [node("xor", pair) for pair in itertools.combinations(terms, 2)])
        return node(name, terms)

    def arithmetic(self, name: str, sums: list[Sum], where: Expression) -> Value:
        if name in ("+", "-"):
            return self.add(sums if len(sums) > 1 else [Sum({}, 0, None), *sums], 1 if name == "+" else -1, where)
        if name == "to_real":
            return sums[0]._replace(sort="Real")
        if name in ("*", "/"):
            return self.product(sums, name == "/", where)
        if name == "distinct":
            terms = [-self.compare("=", pair, where) for pair in itertools.combinations(sums, 2)]
        else:
            terms = [self.compare(name, pair, where) for pair in itertools.pairwise(sums)]
        return terms[0] if len(terms) == 1 else self.terms.node("and", terms)

    def common_sort(self, sums: list[Sum], where: Expression) -> str | None:
        if len(sorts := {own.sort for own in sums if own.sort}) > 1:
            self.refuse(where, f"{where} mixes integers and reals")
        return min(sorts, default=None)

    def add(self, sums: list[Sum], sign: int, where: Expression) -> Sum:
        """The first, and the others times `sign`."""
        factors, constant = dict(sums[0].factors), sums[0].constant
        for own in sums[1:]:
            for vertex, factor in own.factors.items():
                factors[vertex] = factors.get(vertex, 0) + sign * factor
            constant += sign * own.constant
        left = {vertex: factor for vertex, factor in factors.items() if factor}
        if len(left) > _MOST_SUMMED:
            self.refuse(where, f"{where} is no difference of two variables")
        return self.bounded(Sum(left, constant, self.common_sort(sums, where)), where)

    def product(self, sums: list[Sum], dividing: bool, where: Expression) -> Sum:
        """All but one must be constants, and so must every divisor."""
        result, *rest = sums if dividing else sorted(sums, key=lambda own: not own.factors)
        sort = "Real" if dividing else self.common_sort(sums, where)
        for own in rest:
            if own.factors or (dividing and not own.constant):
                self.refuse(where, f"{where} is supported only by a constant{' that is not 0' * dividing}")
            scale = 1 / Fraction(own.constant) if dividing else own.constant
            factors = {vertex: factor * scale for vertex, factor in result.factors.items() if scale}
            result = self.bounded(Sum(factors, result.constant * scale, sort), where)
        return result

    def bounded(self, value: Sum, where: Expression) -> Sum:
        """A chain of definitions could square a number again and again."""
        for number in (value.constant, *value.factors.values()):
            if max(abs(number.numerator), number.denominator).bit_length() > 4 * _MOST_DIGITS:
                self.refuse(where, f"a number may have {_MOST_DIGITS} digits")
        return value

    def compare(self, name: str, sides: tuple[Sum, Sum], where: Expression) -> int:
        factors, constant, _ = self.add(list(sides), -1, where)
        if not factors:
            return self.terms.true if _ORDERS[name](constant, 0) else -self.terms.true
        (x, scale), *others = sorted(factors.items(), key=lambda entry: -entry[1])
        sort = self.terms.vertices[x][1]
        y, other_scale = others[0] if others else (ZEROS[sort], -scale)
        if len(others) > 1 or other_scale != -scale:
            self.refuse(where, f"{where} does not compare a difference of two variables with a constant")
        if self.terms.vertices[y][1] != sort:
            self.refuse(where, f"{where} mixes integers and reals")
        name = name if scale > 0 else name.translate(str.maketrans("<>", "><"))
        bound = -constant * scale if scale in (1, -1) else Fraction(-constant) / scale
        if sort == "Real" or bound.denominator == 1:
            return self.terms.atom(name, x, y, bound if sort == "Real" else int(bound))
        if name == "=":
            return -self.terms.true
        name, whole = ("<=", math.floor(bound)) if "<" in name else (">=", math.ceil(bound))
        return self.terms.atom(name, x, y, whole)
