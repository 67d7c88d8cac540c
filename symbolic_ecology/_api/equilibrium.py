"""Equilibria as the user sees them."""

from __future__ import annotations

from collections.abc import Mapping
from copy import copy
from functools import cached_property
from types import MappingProxyType
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._algebra.reals import decimal_text
from .._analysis.bifurcation.local import bifurcations_of, taylor_coefficients
from .._analysis.equilibria.family import Family
from .._analysis.equilibria.thresholds import threshold_at
from .._analysis.flow import Flow
from .._analysis.stability.criteria import generic_routh_hurwitz
from .._analysis.stability.linearisation import Linearisation
from .._analysis.truth import Truth
from .._errors import InputError, UndecidedError
from .._language.checking import Checker
from .._proofs.formula import Formula, both, conjunction
from .._prover.search import is_impossible
from .._study.exposition.accounts import Exposition
from .._study.exposition.glossary import Glossary
from .._study.findings import DIGITS
from .._typesetting.latex_notation import latex_text
from .bifurcation import Bifurcation
from .display import latex, latex_table
from .patience import described, legible, soon
from .symbolic.conversion import Symbols

# Twice what a float holds, for eigenvalues that have no closed form.
_EIGENVALUE_DIGITS = 30


def known_formula(scope: Flow, condition: Expr, region: Formula) -> Formula:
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
        """The model's own name for it, or one that says which states are present, such as "x_only"."""
        return self._family.name

    @property
    def definition(self) -> Boolean:
        """The condition on the states that picks this family out from all equilibria."""
        return self._write(self._family.definition)

    @property
    def point(self) -> dict[sp.Symbol, sp.Expr]:
        """Each state's value. One that is a root of `equations`, or free on a continuum, stands for itself.

        Examples
        --------
        >>> import symbolic_ecology as se
        >>> model = se.Model({"x": "r*x*(1 - x/K) - a*x*y", "y": "e*x*y - d*y"})
        >>> model.equilibrium("coexistence").point
        {x: d/e, y: r/a - d*r/(K*a*e)}
        """
        return {self._symbols.symbol(state): self._write(value) for state, value in self._family.coordinates.items()}

    @property
    def equations(self) -> tuple[sp.Eq, ...]:
        """The defining equations of the coordinates that have no short closed form."""
        family = self._family
        vanishing = family.unsolved_equations if family.enclosed else family.polynomials
        return tuple(sp.Eq(self._write(polynomial), 0, evaluate=False) for polynomial in vanishing)

    def evalf(self, digits: int = 15) -> dict[sp.Symbol, sp.Float]:
        """The coordinates to any number of digits. Every parameter of the rates must have a value.

        Parameters
        ----------
        digits : int
            How many significant digits to give.

        Examples
        --------
        >>> import symbolic_ecology as se
        >>> se.Model({"x": "4*exp(-x) - x"}).equilibria()[0].evalf(10)
        {x: 1.202167873}
        """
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
    def stable_across(self) -> Boolean:
        """On a continuum: when the eigenvalues that are not zero all along it have negative real parts."""
        if self._family.is_continuum is Truth.NO:
            raise InputError(f"{self.name} is not a continuum. Use `stable`")
        return self._write(self._linear.stable_across)

    @property
    def exists(self) -> Boolean | None:
        """The exact condition on the parameters for there to be one, or None if no closed form was found.

        Examples
        --------
        >>> import symbolic_ecology as se
        >>> model = se.Model({"x": "r*x*(1 - x/K) - a*x*y", "y": "e*x*y - d*y"})
        >>> model.equilibrium("coexistence").exists
        d < K*e
        """
        return self._write(self._family.exists)

    @property
    def exists_if(self) -> Boolean | None:
        """`exists` where that is known, and otherwise a sufficient condition, or None."""
        return self._write(self._family.exists_if)

    @property
    def is_continuum(self) -> bool | None:
        """Whether the family holds a curve of equilibria, for some values of the parameters.

        True and False are proved. It is None if neither was, or if a family of isolated points degenerates only at
        special values.
        """
        return self._family.is_continuum.optional

    @property
    def max_count(self) -> int | None:
        """A proved bound on how many equilibria the family holds at once, or None."""
        return self._family.multiplicity[0]

    def at_least(self, count: int) -> Boolean | None:
        """The exact condition for the family to have several members, or None if no closed form was found.

        Parameters
        ----------
        count : int
            The least number of distinct equilibria.
        """
        most, conditions = self._family.multiplicity
        if count <= 1:
            return self.exists if count == 1 else sp.true
        return sp.false if most is not None and count > most else self._write(conditions.get(count))

    @property
    def jacobian(self) -> sp.ImmutableMatrix:
        """The matrix J of the derivatives df_i/dx_j, shortened by the equilibrium equations.

        Examples
        --------
        >>> import symbolic_ecology as se
        >>> model = se.Model({"x": "r*x*(1 - x/K) - a*x*y", "y": "e*x*y - d*y"})
        >>> model.equilibrium("coexistence").jacobian.tolist()
        [[-r*x/K, -a*x], [e*y, 0]]
        """
        return sp.ImmutableMatrix([[self._write(entry) for entry in row] for row in self._linear.jacobian])

    @property
    def trace(self) -> sp.Expr:
        """The trace of the Jacobian, which is the sum of the eigenvalues."""
        return -self._write(self._linear.coefficients[0])

    @property
    def determinant(self) -> sp.Expr:
        """The determinant of the Jacobian, which is the product of the eigenvalues."""
        return (-1) ** len(self._linear.coefficients) * self._write(self._linear.coefficients[-1])

    @property
    def coefficients(self) -> tuple[sp.Expr, ...]:
        """a_1, ..., a_n in det(zI - J) = z^n + a_1 z^(n-1) + ... + a_n."""
        return tuple(map(self._write, self._linear.coefficients))

    def characteristic_polynomial(self, variable: sp.Symbol | None = None) -> sp.Expr:
        """det(zI - J) = z^n + a_1 z^(n-1) + ... + a_n.

        Parameters
        ----------
        variable : Symbol, optional
            The symbol to use for z. By default that is z, or z_ if the model has a z.
        """
        name = "z"
        while name in self._symbols.by_name:
            name += "_"
        z = sp.Symbol(name) if variable is None else variable
        return sp.Add(*(a * z**power for power, a in enumerate(reversed((1, *self.coefficients)))))

    @property
    def routh_hurwitz(self) -> tuple[Boolean, ...]:
        """Inequalities in the `coefficients` that all hold if and only if it is stable, in Liénard and Chipart's form.

        `stable` is their short form.
        """
        conditions = generic_routh_hurwitz(self._linear.coefficients)
        return tuple(map(self._write, conditions))

    @property
    def eigenvalues(self) -> tuple[sp.Expr, ...] | None:
        """All of them, exactly, where the characteristic polynomial splits into linear and quadratic factors.

        Otherwise they are given to 30 digits if every parameter has a value, and are None if not.

        Examples
        --------
        >>> import symbolic_ecology as se
        >>> model = se.Model({"x": "r*x*(1 - x/K) - a*x*y", "y": "e*x*y - d*y"})
        >>> model.equilibrium("origin").eigenvalues
        (r, -d)
        """
        if self._linear.eigenvalues is not None:
            return tuple(map(self._write, self._linear.eigenvalues))
        if self._family.position is None:
            return None
        parts = self._linear.numeric_eigenvalues(_EIGENVALUE_DIGITS)
        return tuple(
            sp.Float(real, _EIGENVALUE_DIGITS) + sp.I * sp.Float(imaginary, _EIGENVALUE_DIGITS)
            for real, imaginary in parts
        )

    @cached_property
    def _stable(self) -> Expr:
        return self._linear.stable

    @cached_property
    def stable(self) -> Boolean:
        """When every eigenvalue has a negative real part, so that it is locally asymptotically stable.

        Examples
        --------
        >>> import symbolic_ecology as se
        >>> model = se.Model({"x": "x*(1 - x/K) - x*y/(1 + x)", "y": "y*(x/(1 + x) - d)"})
        >>> model.equilibrium("coexistence").stable
        (1 - d)*(K + 1) < 2
        """
        return self._write(self._stable)

    @cached_property
    def unstable(self) -> Boolean:
        """When some eigenvalue has a positive real part."""
        return self._write(self._linear.condition(self._linear.spectrum.unstable))

    @cached_property
    def kinds(self) -> Mapping[str, Boolean]:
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

    def solve(self, condition: Boolean | str, parameter: sp.Symbol | str) -> Boolean:
        """A condition at this equilibrium, as bounds on one parameter.

        The result names no state. Where the family has several members, it says when one of them meets the condition.

        Parameters
        ----------
        condition : Boolean or str
            Such as `stable`, or text in the claim language.
        parameter : Symbol or str
            The parameter to solve for.

        Examples
        --------
        >>> import symbolic_ecology as se
        >>> model = se.Model({"x": "x*(1 - x/K) - x*y/(1 + x)", "y": "y*(x/(1 + x) - d)"})
        >>> model.equilibrium("coexistence").solve("stable()", "K")
        K < (d + 1)/(1 - d)
        """
        scope = self._family.flow
        read, name = self._symbols.read(condition), self._symbols.name_of(parameter)
        Checker(scope.system).expect(read, "condition")
        scope.system.check_free(name)
        formula = known_formula(scope.on(self._family.face), read, self._family.context)
        return self._write(threshold_at(self._family, formula, name))

    def bifurcations(self, parameter: sp.Symbol | str) -> tuple[Bifurcation, ...]:
        """Each way in which it can lose hyperbolicity by one zero eigenvalue or one imaginary pair.

        Parameters
        ----------
        parameter : Symbol or str
            The parameter that moves.

        Examples
        --------
        >>> import symbolic_ecology as se
        >>> model = se.Model({"x": "x*(1 - x/K) - x*y/(1 + x)", "y": "y*(x/(1 + x) - d)"})
        >>> model.equilibrium("coexistence").bifurcations("K")
        (<Bifurcation hopf of coexistence at K = (d + 1)/(1 - d)>,)
        """
        name = self._symbols.name_of(parameter)
        self._family.flow.system.check_free(name)
        return tuple(Bifurcation(found, self._symbols) for found in bifurcations_of(self._family, name))

    def taylor_coefficients(self, order: int = 3) -> dict[sp.Symbol, dict[tuple[int, ...], sp.Expr]]:
        """For each state's rate, the coefficient of (x - x*)^i (y - y*)^j ... under the key (i, j, ...).

        For two states these are the a_ij and b_ij of the planar Lyapunov number.

        Parameters
        ----------
        order : int
            The highest total degree i + j + ...
        """
        found: dict[Any, dict[tuple[int, ...], Any]] = {state: {} for state in self.point}
        for (state, powers), value in taylor_coefficients(self._family, order).items():
            found[self._symbols.symbol(state)][powers] = self._write(value)
        return found

    def _trial(self) -> Equilibrium:
        """What is known already is shared, but a result that haste leaves long must not be kept."""
        trial = Equilibrium(copy(self._family), self._symbols)
        trial.__dict__.update({name: value for name, value in vars(self).items() if name == "_stable"})
        return trial

    def _position(self) -> tuple[dict[sp.Symbol, sp.Expr], tuple[sp.Eq, ...]]:
        """The coordinates that do not stand for themselves, and the equations for the others."""
        family = self._family
        if family.enclosed:
            return self.evalf(DIGITS), ()
        for node in (*family.coordinates.values(), *family.polynomials):
            legible(node)
        return {state: value for state, value in self.point.items() if value != state}, self.equations

    def __repr__(self) -> str:
        if (position := soon(self._trial()._position)) is None:
            return f"<Equilibrium {self.name}: ask for .point and .equations>"
        parts = [*(f"{s} = {value}" for s, value in position[0].items()), *(f"{e.lhs} = 0" for e in position[1])]
        return f"<Equilibrium {self.name}: {', '.join(parts)}>"

    def _repr_latex_(self) -> str:
        trial, states = self._trial(), map(self._symbols.symbol, self._family.flow.states)
        starred = {symbol: f"{{{latex(symbol)}}}^{{*}}" for symbol in states}

        glossary, used = soon(lambda: Glossary(self._family.flow)), set[str]()

        def short(node: Expr) -> Any:
            """With the names that the model's report gives to its blocks."""
            named = glossary.reworded(legible(node)) if glossary and glossary.definitions else legible(node)
            used.update(named.names)
            return self._write(named)

        def position() -> str:
            point, equations = trial._position()
            if self._family.point is not None:
                point = {s: self.evalf(DIGITS)[s] if value.has(sp.CRootOf) else value for s, value in point.items()}
            elif not self._family.enclosed:
                point = {s: short(trial._family.coordinates[self._symbols.name_of(s)]) for s in point}
            lines = [f"{starred[state]} = {latex(value, starred)}" for state, value in point.items()]
            return r" \\ & ".join([*lines, *(latex(equation, starred) for equation in equations)])

        def condition(node: Expr | None) -> str:
            words = {None: "no closed form was found", tree.TRUE: "always", tree.FALSE: "never"}
            return latex_text(words[node]) if node is None or node in words else latex(short(node), starred)

        rows = [
            (self.name, described(position, "point")),
            ("exists", described(lambda: condition(trial._family.exists), "exists")),
            ("stable", described(lambda: condition(trial._stable), "stable")),
        ]
        meanings = Exposition(glossary.definitions if glossary else {}).meanings(used)
        numbers = {name: tree.decimal(value) for name, value in self._family.flow.system.values.items()}
        where = [
            f"{latex(sp.Symbol(name))} = {latex(self._write(each.substitute(numbers)), starred)}"
            for name, each in meanings.items()
        ]
        return latex_table([*rows, *([("where", r",\quad ".join(where))] if where else [])])
