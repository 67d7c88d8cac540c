"""One family of equilibria, with what every kind needs in order to state results about it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property

from ..._algebra import expression as tree
from ..._algebra import reals
from ..._algebra.exact_text import decimal_tree
from ..._algebra.expression import Expr
from ..._algebra.matrix import Vector
from ..._algebra.rational import RationalFunction
from ..._algebra.reals import Point, Real
from ..._analysis.equilibria.family import Family
from ..._analysis.stability.linearisation import Linearisation
from ..._errors import UndecidedError
from ..._language.claim import Claim
from ..._language.vocabulary import SIGNATURES
from ..._proofs.formula import Formula, both, conjunction
from ..._prover.points import holds
from ..._prover.search import is_impossible
from ..findings import DIGITS, MOST_OPERATORS
from ..results import Result


def equality(left: Expr, right: Expr) -> Expr:
    return tree.compare(left, "==", right)


def number(value: Real) -> Expr:
    return decimal_tree(value, DIGITS)


def nearly(left: Expr, value: Real) -> Expr:
    """An equation if the decimal is exact."""
    decimal = number(value)
    is_exact = not isinstance(value, reals.Transcendental) and reals.approximation(value, 200) == tree.rational_value(
        decimal
    )
    return tree.compare(left, "==" if is_exact else "~=", decimal)


def rounded(value: float) -> Expr:
    return tree.literal(f"{value:.5g}")


def in_powers(rising: Sequence[Expr], variable: Expr) -> Expr:
    terms = [c * variable**k if k else c for k, c in enumerate(rising) if c != tree.ZERO]
    return tree.add(*reversed(terms))


class Site:
    def __init__(self, family: Family) -> None:
        self.family, self.system = family, family.flow.system
        self.scope = family.flow.on(family.face)
        self.scope.point = self.point
        # Only the Jacobian of the functions whose zeros are the equilibria, and ways to shorten, come from here.
        self.linear = Linearisation(family)
        self._taken = {
            name.replace("_", "") for name in (*self.system.states, *self.system.parameters, *self.system.lets)
        }

    @cached_property
    def point(self) -> Point | None:
        """The equilibrium, if it is one point and the parameters that are free do not enter the Jacobian."""
        position = self.family.position
        return None if position is None or self.system.free_parameters else dict(position)

    def letter(self, *usual: str, count: int = 0) -> str:
        """The first that the model does not use, with or without an index up to `count`."""
        options = (*usual, *(usual[0] + "x" * k for k in range(1, 99)))
        return next(
            o for o in options if self._taken.isdisjoint([o] if not count else (f"{o}{k}" for k in range(count + 1)))
        )

    def written(self, value: RationalFunction) -> Expr:
        """In decimals where it is a number with no short exact form."""
        position, found = self.family.position, self.linear.written(value)
        if (
            position is not None
            and value.variables <= position.keys()
            and (found.operators > 3 or not _is_plain(found))
        ):
            return number(reals.value_at(value, position))
        return _plain(found)

    def named(self, stem: str, values: Iterable[tuple[int, RationalFunction]]) -> tuple[list[Expr], tuple[Expr, ...]]:
        """Each value, or a name for it if it is long; and the equations that define the names."""
        shown, definitions = [], []
        for index, value in values:
            form, name = self.written(value), tree.name(f"{stem}{index}")
            shown.append(form if form.operators <= 1 and form.head != "sum" else name)
            definitions += [equality(name, form)] * (shown[-1] is name)
        return shown, tuple(definitions)

    def polynomial(self, factor: Vector, variable: Expr, stem: str) -> tuple[Expr, tuple[Expr, ...]]:
        """[1, a_1, ..., a_n] as an expression, and the definitions of its names."""
        shown, definitions = self.named(stem, list(enumerate(factor))[1:])
        return in_powers([*reversed(shown), tree.ONE], variable), definitions

    def formula(self, word: Expr) -> Formula:
        """Where the word holds. `UndecidedError` unless its meaning is known at every equilibrium of the family."""
        statement, kernels = self.scope.condition(word), self.scope.kernels
        unknown = both(self.family.context, *statement.domain.defined, ~conjunction(statement.domain.smooth))
        if statement.domain.smooth and not is_impossible(kernels.with_facts(unknown)):
            raise UndecidedError("the rates are not known to be smooth enough here")
        return both(statement.formula, statement.domain.formula)

    def condition(self, formula: Formula) -> Expr:
        if self.point is not None:
            return (
                tree.TRUE if holds(formula, self.scope.kernels.completed(self.point, formula.variables)) else tree.FALSE
            )
        kernels = self.scope.kernels
        if not all(_is_plain(kernels.table[name].written) for name in kernels.among(formula.variables)):
            raise UndecidedError("the condition has no closed form")
        return _plain(self.linear.condition(formula))

    def claim(
        self,
        topic: str,
        that: Expr,
        condition: Expr = tree.TRUE,
        *,
        given: Expr = tree.TRUE,
        values: Mapping[str, Fraction] | None = None,
    ) -> Claim:
        """That the statement holds here if and only if the condition does."""
        name, iff = self.family.name, None if condition in (tree.TRUE, tree.FALSE) else condition
        that = tree.negation(that) if condition == tree.FALSE else that
        return Claim(f"{name}-{topic.replace(' ', '-')}", that, iff, given, tree.name(name), values or {})

    def criterion(self, topic: str, word: Expr, condition: Expr, says: str, denial: str, reason: str) -> Result:
        """`says` is the sentence, without its full stop, and `denial` is for a condition that never holds."""
        claim = self.claim(topic, word, condition)
        if condition in (tree.TRUE, tree.FALSE):
            return Result(
                topic, f"{says if condition == tree.TRUE else denial}.", {"condition": condition}, reason, claim
            )
        return Result(topic, says + " if and only if {condition}.", {"condition": condition}, reason, claim)

    def stability(self, formula: Formula, reason: str) -> Result:
        says = "It is locally asymptotically stable"
        return self.criterion(
            "stable", tree.call("stable"), self.condition(formula), says, "It is not asymptotically stable", reason
        )


def where(definitions: tuple[Expr, ...]) -> str:
    return ", where {definitions}." if definitions else "."


def _is_plain(node: Expr) -> bool:
    return all(part.text in SIGNATURES for part in node.walk() if part.head == "call")


def _plain(node: Expr) -> Expr:
    if not _is_plain(node) or node.operators > MOST_OPERATORS:
        raise UndecidedError("it has no closed form that is short enough to read")
    return node
