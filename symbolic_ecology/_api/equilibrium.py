"""Equilibria as the user sees them."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from types import MappingProxyType
from typing import Any

import sympy as sp

from .._algebra.expression import Expr
from .._algebra.reals import decimal_text
from .._analysis.bifurcation.local import bifurcations_of, taylor_coefficients
from .._analysis.equilibria.family import Family
from .._analysis.equilibria.thresholds import threshold_at
from .._analysis.stability.criteria import generic_routh_hurwitz
from .._analysis.stability.linearisation import Linearisation
from .._analysis.truth import Truth
from .._errors import InputError, UndecidedError
from .._language.checking import Checker
from .._proofs.formula import Formula, both, conjunction
from .._prover.search import is_impossible
from .._typesetting.latex_notation import latex_text
from .._verify.scope import Scope
from .bifurcation import Bifurcation
from .conversion import Symbols
from .display import latex, latex_table

_EIGENVALUE_DIGITS = 30


def known_formula(scope: Scope, condition: Expr, region: Formula) -> Formula:
    """A formula is false where it cannot give a value, as for (-1)^n, though the condition may hold there."""
    domain = scope.condition(condition).domain
    unknown = both(region, *domain.defined, ~conjunction(domain.smooth))
    if domain.smooth and not is_impossible(scope.kernels.with_facts(unknown)):
        raise UndecidedError("a power or a derivative in the condition is not known to exist everywhere")
    return scope.formula(condition)


class Equilibrium:
    """One equilibrium, or a family of them that one formula describes. Get these from `Model.equilibria`.

    Each result is derived when it is first asked for. In every result, a state stands for its value at the
    equilibrium, and a condition is necessary and sufficient wherever the equilibrium exists.
    """

    def __init__(self, family: Family, symbols: Symbols) -> None:
        self._family, self._symbols = family, symbols

    def _write(self, node: Expr | None) -> Any:
        return None if node is None else self._symbols.write(node)

    @cached_property
    def _linear(self) -> Linearisation:
        return Linearisation(self._family)

    @property
    def name(self) -> str:
        return self._family.name

    @property
    def definition(self) -> Any:
        """The condition on the states that picks this family out from all equilibria."""
        return self._write(self._family.definition)

    @property
    def point(self) -> dict[Any, Any]:
        """Each state's value. One that is a root of `equations`, or free on a continuum, stands for itself."""
        return {self._symbols.symbol(state): self._write(value) for state, value in self._family.coordinates.items()}

    @property
    def equations(self) -> tuple[Any, ...]:
        """The defining equations of the coordinates that have no short closed form."""
        return tuple(sp.Eq(self._write(polynomial), 0, evaluate=False) for polynomial in self._family.polynomials)

    def evalf(self, digits: int = 15) -> dict[Any, Any]:
        """The coordinates to any number of digits. Every parameter of the rates must have a value."""
        point, system = self._family.position, self._family.flow.system
        if point is None:
            free = system.free_parameters
            raise InputError(
                f"{', '.join(free)} have no values. Use with_values first"
                if free
                else f"{self.name} is not a single point"
            )
        return {self._symbols.symbol(s): sp.Float(decimal_text(point[s], digits + 3), digits) for s in system.states}

    @property
    def stable_across(self) -> Any:
        """On a continuum: when the eigenvalues that are not zero all along it have negative real parts."""
        if self._family.is_continuum is Truth.NO:
            raise InputError(f"{self.name} is not a continuum. Use `stable`")
        return self._write(self._linear.stable_across)

    @property
    def exists(self) -> Any:
        """The exact condition on the parameters for there to be one, or None if no closed form was found."""
        return self._write(self._family.exists)

    @property
    def exists_if(self) -> Any:
        """`exists` where that is known, and otherwise a sufficient condition, or None."""
        return self._write(self._family.exists_if)

    @property
    def is_continuum(self) -> bool | None:
        return self._family.is_continuum.optional

    @property
    def max_count(self) -> int | None:
        """A proved bound on how many equilibria the family holds at once, or None."""
        return self._family.multiplicity[0]

    def at_least(self, count: int) -> Any:
        """The exact condition for at least `count` distinct equilibria in the family, or None if none was found."""
        most, conditions = self._family.multiplicity
        if count <= 1:
            return self.exists if count == 1 else sp.true
        return sp.false if most is not None and count > most else self._write(conditions.get(count))

    @property
    def jacobian(self) -> Any:
        """The Jacobian, shortened by the equilibrium equations."""
        return sp.ImmutableMatrix([[self._write(entry) for entry in row] for row in self._linear.jacobian])

    @property
    def trace(self) -> Any:
        return -self._write(self._linear.coefficients[0])

    @property
    def determinant(self) -> Any:
        return (-1) ** len(self._linear.coefficients) * self._write(self._linear.coefficients[-1])

    @property
    def coefficients(self) -> tuple[Any, ...]:
        """a_1, ..., a_n in det(zI - J) = z^n + a_1 z^(n-1) + ... + a_n."""
        return tuple(map(self._write, self._linear.coefficients))

    def characteristic_polynomial(self, variable: Any = None) -> Any:
        """det(zI - J), in `variable`. By default that is z, or z_ if the model has a z."""
        name = "z"
        while name in self._symbols.by_name:
            name += "_"
        z = sp.Symbol(name) if variable is None else variable
        return sp.Add(*(a * z**power for power, a in enumerate(reversed((1, *self.coefficients)))))

    @property
    def routh_hurwitz(self) -> tuple[Any, ...]:
        """Inequalities in the `coefficients` that all hold just when it is stable. `stable` is their short form."""
        conditions = generic_routh_hurwitz(self._linear.coefficients)
        return tuple(map(self._write, conditions))

    @property
    def eigenvalues(self) -> tuple[Any, ...] | None:
        """All of them, exactly, where the characteristic polynomial splits into linear and quadratic factors.

        Otherwise they are given to 30 digits if every parameter has a value, and are None if not.
        """
        if self._linear.eigenvalues is not None:
            return tuple(map(self._write, self._linear.eigenvalues))
        if self._family.point is None:
            return None
        parts = self._linear.numeric_eigenvalues(_EIGENVALUE_DIGITS)
        return tuple(
            sp.Float(real, _EIGENVALUE_DIGITS) + sp.I * sp.Float(imaginary, _EIGENVALUE_DIGITS)
            for real, imaginary in parts
        )

    @cached_property
    def stable(self) -> Any:
        """When every eigenvalue has a negative real part."""
        return self._write(self._linear.condition(self._linear.spectrum.stable))

    @cached_property
    def unstable(self) -> Any:
        """When some eigenvalue has a positive real part."""
        return self._write(self._linear.condition(self._linear.spectrum.unstable))

    @cached_property
    def kinds(self) -> Mapping[str, Any]:
        """The condition for each type that is not ruled out.

        The types are stable node, stable focus, unstable node, unstable focus, saddle and non-hyperbolic.
        """
        linear = self._linear
        return MappingProxyType(
            {kind: self._write(linear.condition(linear.spectrum.kinds[kind])) for kind in linear.possible_kinds}
        )

    @property
    def kind(self) -> str | None:
        """The type, if it is the same for all values of the parameters."""
        kinds = self._linear.possible_kinds
        return kinds[0] if len(kinds) == 1 else None

    def solve(self, condition: Any, parameter: Any) -> Any:
        """A condition at this equilibrium, as bounds on one parameter: `solve(stable, K)` gives K < ...

        The result names no state. Where the family has several members, it says when one of them meets the condition.
        """
        scope = self._family.flow
        assert isinstance(scope, Scope)
        read, name = self._symbols.read(condition), self._symbols.name_of(parameter)
        Checker(scope.system).expect(read, "condition")
        scope.system.check_free(name)
        formula = known_formula(scope.on(self._family.face), read, self._family.context)
        return self._write(threshold_at(self._family, formula, name))

    def bifurcations(self, parameter: Any) -> tuple[Bifurcation, ...]:
        """Each way in which it can lose hyperbolicity by one zero eigenvalue or one pair, as `parameter` moves."""
        name = self._symbols.name_of(parameter)
        self._family.flow.system.check_free(name)
        return tuple(Bifurcation(found, self._symbols) for found in bifurcations_of(self._family, name))

    def taylor_coefficients(self, order: int = 3) -> dict[Any, dict[tuple[int, ...], Any]]:
        """For each state's rate, the coefficient of (x - x*)^i (y - y*)^j ... under the key (i, j, ...).

        For two states these are the a_ij and b_ij of the planar Lyapunov number.
        """
        found: dict[Any, dict[tuple[int, ...], Any]] = {state: {} for state in self.point}
        for (state, powers), value in taylor_coefficients(self._family, order).items():
            found[self._symbols.symbol(state)][powers] = self._write(value)
        return found

    def __repr__(self) -> str:
        point = ", ".join(f"{state} = {value}" for state, value in self.point.items() if value != state)
        equations = [f"{equation.lhs} = 0" for equation in self.equations]
        return f"<Equilibrium {self.name}: {', '.join(filter(None, [point, *equations]))}>"

    def _repr_latex_(self) -> str:
        starred = {symbol: f"{{{latex(symbol)}}}^{{*}}" for symbol in self.point}
        shown = (
            self.point
            if self._family.point is None
            else {s: v.evalf(7) if v.has(sp.CRootOf) else v for s, v in self.point.items()}
        )
        lines = [f"{starred[state]} = {latex(value, starred)}" for state, value in shown.items() if value != state]
        lines += [latex(equation, starred) for equation in self.equations]
        rows = [("" if index else self.name, line) for index, line in enumerate(lines)]
        for label in ("exists", "stable"):
            try:
                condition = getattr(self, label)
            except UndecidedError:
                condition = None
            words = {None: "not derived", sp.true: "always", sp.false: "never"}.get(condition)
            rows.append((label, latex_text(words) if words else latex(condition, starred)))
        return latex_table(rows)
