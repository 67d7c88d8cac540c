"""A bifurcation as the user sees it."""

from __future__ import annotations

from copy import copy
from functools import partial
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from .._algebra import expression as tree
from .._algebra import reals
from .._analysis.bifurcation import local as bifurcations
from .._analysis.bifurcation.local import APPROXIMATE_DIGITS, GeneralBifurcation, PointBifurcation
from .._errors import InputError
from .._typesetting.latex_notation import latex_text
from .display import latex, latex_table
from .patience import described, legible, soon
from .symbolic.conversion import Symbols

# `enclosure` gives more.
_ENCLOSED_DIGITS = 30
_PUBLIC_NAMES = {"sigma": "lyapunov_number", "l1": "lyapunov_coefficient"}


class Bifurcation:
    """A local bifurcation: in general parameters from `Equilibrium.bifurcations`, or one point of a `Diagram`.

    Every result holds at the bifurcation, and a state in it stands for its value there. A result that belongs
    to another kind is None.
    """

    def __init__(self, found: bifurcations.Bifurcation, symbols: Symbols) -> None:
        self._found, self._symbols = found, symbols

    def _value(self, element: Any) -> Any:
        written = self._symbols.write(self._found.written(element))
        if isinstance(self._found, PointBifurcation) and not self._found.is_exact:
            return written.evalf(APPROXIMATE_DIGITS)
        # It has no closed form, and a long fraction would pass for one.
        return written.evalf(_ENCLOSED_DIGITS) if isinstance(element, reals.Transcendental) else written

    def _quantity(self, name: str) -> Any:
        return self._value(self._found.quantities[name]) if name in self._found.quantities else None

    @property
    def kind(self) -> str:
        """One of hopf, saddle-node, transcritical, pitchfork and degenerate; from continuation, also branch point."""
        return self._found.kind

    @property
    def proved(self) -> bool:
        """False for a point that continuation found, and that neither elimination nor intervals confirmed."""
        return not isinstance(self._found, PointBifurcation) or self._found.is_exact

    @property
    def reason(self) -> str:
        """Why it is degenerate."""
        return self._found.reason

    @property
    def equilibrium(self) -> str:
        """The name of the equilibrium at which it happens."""
        return self._found.equilibrium

    @property
    def parameter(self) -> sp.Symbol:
        """The parameter that moves."""
        return self._symbols.symbol(self._found.parameter)

    @property
    def threshold(self) -> sp.Expr | None:
        """The parameter's value, or None if it has no closed form.

        Examples
        --------
        >>> import symbolic_ecology as se
        >>> model = se.Model({"x": "x*(1 - x/K) - x*y/(1 + x)", "y": "y*(x/(1 + x) - d)"})
        >>> (hopf,) = model.equilibrium("coexistence").bifurcations("K")
        >>> hopf.threshold
        (d + 1)/(1 - d)
        """
        found = self._found
        if isinstance(found, PointBifurcation):
            return self._value(found.point[found.parameter])
        assert isinstance(found, GeneralBifurcation)
        return None if found.threshold is None else self._symbols.write(found.threshold)

    @property
    def polynomial(self) -> sp.Expr | None:
        """In general parameters: a polynomial in them that is zero at the threshold, or None."""
        found = self._found
        if not isinstance(found, GeneralBifurcation) or found.polynomial is None:
            return None
        return self._symbols.write(found.family.written(found.polynomial / found.polynomial.content()))

    @property
    def point(self) -> dict[sp.Symbol, sp.Expr] | None:
        """For given values: the equilibrium at which it happens."""
        found = self._found
        if not isinstance(found, PointBifurcation):
            return None
        return {self._symbols.symbol(state): self._value(found.point[state]) for state in found.flow.states}

    @property
    def condition(self) -> Boolean:
        """When the equilibrium has this one zero, or this one pair, on the imaginary axis."""
        if isinstance(self._found, GeneralBifurcation):
            return self._symbols.write(self._found.where)
        return sp.Eq(self.parameter, self.threshold, evaluate=False)

    @property
    def nondegenerate(self) -> Boolean:
        """When, on top of `condition`, it is of its `kind`."""
        if isinstance(self._found, GeneralBifurcation):
            return self._symbols.write(self._found.nondegenerate)
        return sp.false if self.kind == "degenerate" else sp.true

    def enclosure(self, quantity: str = "threshold", digits: int = 20) -> tuple[sp.Rational, sp.Rational]:
        """Rational bounds that are proved to hold one of the numbers of a point of a `Diagram`.

        Parameters
        ----------
        quantity : str
            "threshold", or another such as "frequency" or "lyapunov_coefficient".
        digits : int
            About how many significant digits the two bounds share.
        """
        found = self._found
        if not isinstance(found, PointBifurcation) or not found.is_exact:
            raise InputError("only a proved point, for given values, has enclosures")
        numbers = {"threshold": found.point[found.parameter]}
        numbers |= {_PUBLIC_NAMES.get(name, name): value for name, value in found.numbers.items()}
        if quantity not in numbers:
            raise InputError(f"a {self.kind} point has no '{quantity}'. It has {', '.join(numbers)}")
        low, high = reals.enclosure(numbers[quantity], digits)
        return sp.Rational(low), sp.Rational(high)

    @property
    def eigenvectors(self) -> tuple[sp.ImmutableMatrix, sp.ImmutableMatrix] | None:
        """At a zero eigenvalue: the right and left eigenvectors v and w, with w.v = 1."""
        form = self._found.zero
        if form is None:
            return None
        return sp.ImmutableMatrix([*map(self._value, form.right)]), sp.ImmutableMatrix([*map(self._value, form.left)])

    @property
    def sotomayor(self) -> dict[str, sp.Expr] | None:
        """At a zero eigenvalue: the derivatives g_p, g_uu, ... of u' = g(u, p) on the centre manifold."""
        return None if self._found.zero is None else {name: self._quantity(name) for name in self._found.quantities}

    def reduced_equation(self, u: sp.Symbol | None = None, offset: sp.Symbol | None = None) -> sp.Expr | None:
        """At a zero eigenvalue: the terms of u' = g(u, p) on the centre manifold that decide the kind.

        Parameters
        ----------
        u : Symbol, optional
            The coordinate along the right eigenvector.
        offset : Symbol, optional
            The parameter minus the threshold.
        """
        if self._found.zero is None:
            return None
        chosen = {"#u": sp.Dummy("u") if u is None else u, "#offset": sp.Dummy("epsilon") if offset is None else offset}
        return Symbols(self._symbols.by_name | chosen).write(self._found.reduced_equation(*map(tree.name, chosen)))

    @property
    def frequency(self) -> sp.Expr | None:
        """At a Hopf point: w, for the eigenvalues +-iw."""
        return self._quantity("frequency")

    @property
    def transversality(self) -> sp.Expr | None:
        """At a Hopf point: the derivative of the real part by the parameter, as the equilibrium moves with it."""
        return self._quantity("transversality")

    @property
    def lyapunov_coefficient(self) -> sp.Expr | None:
        """Kuznetsov's l1 = Re(c1)/w, with <q, q> = <p, q> = 1. MatCont prints l1 times the frequency.

        Examples
        --------
        >>> import symbolic_ecology as se
        >>> model = se.Model({"x": "x*(1 - x/K) - x*y/(1 + x)", "y": "y*(x/(1 + x) - d)"})
        >>> hopf = model.with_values(d=0.5).bifurcation_diagram("K").points[-1]
        >>> hopf.threshold, hopf.lyapunov_coefficient < 0
        (3, True)
        """
        return self._quantity("l1")

    @property
    def lyapunov_number(self) -> sp.Expr | None:
        """For two states: the sigma of Andronov and Perko, which is 3 pi l1/|q_1|^2."""
        value = self._quantity("sigma_over_pi")
        return None if value is None else sp.pi * value

    @property
    def supercritical(self) -> Boolean | None:
        """When l1 is negative, so that the small cycle attracts within the centre manifold.

        Examples
        --------
        >>> import symbolic_ecology as se
        >>> model = se.Model({"x": "x*(1 - x/K) - x*y/(1 + x)", "y": "y*(x/(1 + x) - d)"})
        >>> (hopf,) = model.equilibrium("coexistence").bifurcations("K")
        >>> hopf.supercritical
        True
        """
        return None if self._found.hopf is None else self._symbols.write(self._found.supercritical)

    def cycle_amplitude(self, offset: sp.Expr | float) -> dict[sp.Symbol, sp.Expr]:
        """Half the range of each state on the small cycle, to leading order: 2 |q_i| sqrt(-offset mu'/Re c1).

        Here mu' is the `transversality`. The result is imaginary on the side that has no small cycle.

        Parameters
        ----------
        offset : Expr or number
            The parameter minus the threshold.
        """
        return {
            self._symbols.symbol(s): sp.sqrt(self._value(size) * offset)
            for s, size in self._found.small_cycle[0].items()
        }

    def cycle_period(self, offset: sp.Expr | float = 0) -> sp.Expr:
        """The period 2 pi/w of the small cycle, with its frequency w taken to first order in the offset.

        Parameters
        ----------
        offset : Expr or number
            The parameter minus the threshold.
        """
        slope = self._value(self._found.small_cycle[1])
        return 2 * sp.pi / (self.frequency + slope * offset)

    def _trial(self) -> Bifurcation:
        """What is known already is shared, but a result that haste leaves long must not be kept."""
        return Bifurcation(copy(self._found), self._symbols)

    def _position(self) -> Boolean:
        found = self._found
        if isinstance(found, PointBifurcation):
            value = sp.Float(reals.decimal_text(found.point[found.parameter], 12), 7)
            return sp.Eq(self.parameter, value, evaluate=False)
        assert isinstance(found, GeneralBifurcation)
        written = self._symbols.write(legible(found.threshold or found.where))
        return written if found.threshold is None else sp.Eq(self.parameter, written, evaluate=False)

    def _test(self, member: str) -> str:
        found = self._found
        if isinstance(found, GeneralBifurcation):
            legible(getattr(found, member))
        condition = getattr(self, member)
        return latex_text("yes" if condition else "no") if condition in (sp.true, sp.false) else latex(condition)

    def __repr__(self) -> str:
        if (position := soon(self._trial()._position)) is None:
            return f"<Bifurcation {self.kind} of {self.equilibrium}: ask for .threshold and .condition>"
        where = f"{position.lhs} = {position.rhs}" if isinstance(position, sp.Eq) else position
        return f"<Bifurcation {self.kind} of {self.equilibrium} at {where}>"

    def _repr_latex_(self) -> str:
        trial = self._trial()
        rows = [(f"{self.kind} of {self.equilibrium}", described(lambda: latex(trial._position()), "condition"))]
        for member in ("nondegenerate", "supercritical") if self._found.hopf else ("nondegenerate",):
            rows.append((member, described(partial(trial._test, member), member)))
        return latex_table(rows)
