"""A bifurcation as the user sees it."""

from __future__ import annotations

from typing import Any

import sympy as sp

from .._algebra import expression as tree
from .._algebra import reals
from .._analysis.bifurcation import local as bifurcations
from .._analysis.bifurcation.local import GeneralBifurcation, PointBifurcation
from .._errors import InputError, UndecidedError
from .._proofs.formula import NEGATIVE
from .._typesetting.latex_notation import latex_text
from .conversion import Symbols
from .display import latex, latex_table


class Bifurcation:
    """A local bifurcation: in general parameters from `Equilibrium.bifurcations`, or one point of a `Diagram`.

    Every result holds at the bifurcation, and a state in it stands for its value there. A result that belongs
    to another kind is None.
    """

    def __init__(self, found: bifurcations.Bifurcation, symbols: Symbols) -> None:
        self._found, self._symbols = found, symbols

    def _value(self, element: Any) -> Any:
        written = self._symbols.write(self._found.written(element))
        return written.evalf(9) if isinstance(self._found, PointBifurcation) and not self._found.is_exact else written

    def _quantity(self, name: str) -> Any:
        return self._value(self._found.quantities[name]) if name in self._found.quantities else None

    @property
    def kind(self) -> str:
        """hopf, saddle-node, transcritical, pitchfork or degenerate; from continuation, also branch point."""
        return self._found.kind

    @property
    def reason(self) -> str:
        """Why it is degenerate."""
        return self._found.reason

    @property
    def equilibrium(self) -> str:
        return self._found.equilibrium

    @property
    def parameter(self) -> Any:
        return self._symbols.symbol(self._found.parameter)

    @property
    def threshold(self) -> Any:
        """The parameter's value, or None if it has no closed form."""
        found = self._found
        if isinstance(found, PointBifurcation):
            return self._value(found.point[found.parameter])
        assert isinstance(found, GeneralBifurcation)
        return None if found.threshold is None else self._symbols.write(found.threshold)

    @property
    def polynomial(self) -> Any:
        """In general parameters: a polynomial in them that is zero at the threshold, or None."""
        found = self._found
        if not isinstance(found, GeneralBifurcation) or found.polynomial is None:
            return None
        return self._symbols.write(found.family.written(found.polynomial / found.polynomial.content()))

    @property
    def point(self) -> dict[Any, Any] | None:
        """For given values: the equilibrium at which it happens."""
        found = self._found
        if not isinstance(found, PointBifurcation):
            return None
        return {self._symbols.symbol(state): self._value(found.point[state]) for state in found.flow.states}

    @property
    def condition(self) -> Any:
        """When the equilibrium has this one zero, or this one pair, on the imaginary axis."""
        if isinstance(self._found, GeneralBifurcation):
            return self._symbols.write(self._found.where)
        return sp.Eq(self.parameter, self.threshold, evaluate=False)

    @property
    def nondegenerate(self) -> Any:
        """When, on top of `condition`, it is of its `kind`."""
        if isinstance(self._found, GeneralBifurcation):
            return self._symbols.write(self._found.nondegenerate)
        return sp.false if self.kind == "degenerate" else sp.true

    def enclosure(self, quantity: str = "threshold", digits: int = 20) -> tuple[Any, Any]:
        """Rational bounds, proved to hold the threshold or another number, such as "lyapunov_coefficient"."""
        found = self._found
        if not isinstance(found, PointBifurcation) or not found.is_exact:
            raise InputError("only a point that was found by elimination, for given values, has enclosures")
        numbers = {"threshold": found.point[found.parameter], **found.quantities}
        if "sigma_over_pi" in numbers:
            numbers["lyapunov_number"] = reals.pi() * numbers.pop("sigma_over_pi")
        if "l1" in numbers:
            numbers["lyapunov_coefficient"] = numbers.pop("l1")
        if quantity not in numbers:
            raise InputError(f"a {self.kind} point has no '{quantity}'. It has {', '.join(numbers)}")
        low, high = reals.enclosure(numbers[quantity], digits)
        return sp.Rational(low), sp.Rational(high)

    @property
    def eigenvectors(self) -> tuple[Any, Any] | None:
        """At a zero eigenvalue: the right and left eigenvectors v and w, with w.v = 1."""
        form = self._found.zero
        if form is None:
            return None
        return sp.ImmutableMatrix([*map(self._value, form.right)]), sp.ImmutableMatrix([*map(self._value, form.left)])

    @property
    def sotomayor(self) -> dict[str, Any] | None:
        """At a zero eigenvalue: the derivatives g_p, g_uu, ... of u' = g(u, p) on the centre manifold."""
        return None if self._found.zero is None else {name: self._quantity(name) for name in self._found.quantities}

    def reduced_equation(self, u: Any = None, offset: Any = None) -> Any:
        """At a zero eigenvalue: the terms of g that decide the kind. `offset` is the parameter minus the threshold."""
        if self._found.zero is None:
            return None
        chosen = {"#u": sp.Dummy("u") if u is None else u, "#offset": sp.Dummy("epsilon") if offset is None else offset}
        return Symbols(self._symbols.by_name | chosen).write(self._found.reduced_equation(*map(tree.name, chosen)))

    @property
    def frequency(self) -> Any:
        """w, for the eigenvalues +-iw."""
        return self._quantity("frequency")

    @property
    def transversality(self) -> Any:
        """The derivative of their real part by the parameter, as the equilibrium moves with it."""
        return self._quantity("transversality")

    @property
    def lyapunov_coefficient(self) -> Any:
        """Kuznetsov's l1 = Re(c1)/w, with <q, q> = <p, q> = 1. MatCont prints l1 times the frequency."""
        return self._quantity("l1")

    @property
    def lyapunov_number(self) -> Any:
        """For two states: the sigma of Andronov and Perko, which is 3 pi l1/|q_1|^2."""
        value = self._quantity("sigma_over_pi")
        return None if value is None else sp.pi * value

    @property
    def supercritical(self) -> Any:
        """When l1 is negative, so that the small cycle attracts within the centre manifold."""
        found = self._found
        return (
            None
            if found.hopf is None
            else self._symbols.write(found.condition(found.hopf.l1_times_frequency, NEGATIVE))
        )

    def cycle_amplitude(self, offset: Any) -> dict[Any, Any]:
        """Half the range of each state on the small cycle, to leading order in `offset`.

        That is the parameter minus the threshold. The result is imaginary on the side that has no small cycle.
        """
        return {
            self._symbols.symbol(s): sp.sqrt(self._value(size) * offset)
            for s, size in self._found.small_cycle[0].items()
        }

    def cycle_period(self, offset: Any = 0) -> Any:
        """The period of the small cycle, with its frequency taken to first order in `offset`."""
        slope = self._value(self._found.small_cycle[1])
        return 2 * sp.pi / (self.frequency + slope * offset)

    def _position(self) -> Any:
        found = self._found
        if isinstance(found, PointBifurcation):
            return sp.Eq(
                self.parameter, sp.Float(reals.decimal_text(found.point[found.parameter], 12), 7), evaluate=False
            )
        return self.condition if self.threshold is None else sp.Eq(self.parameter, self.threshold, evaluate=False)

    def __repr__(self) -> str:
        position = self._position()
        where = f"{position.lhs} = {position.rhs}" if isinstance(position, sp.Eq) else position
        return f"<Bifurcation {self.kind} of {self.equilibrium} at {where}>"

    def _repr_latex_(self) -> str:
        rows = [(f"{self.kind} of {self.equilibrium}", latex(self._position()))]
        for label in ("nondegenerate", "supercritical") if self._found.hopf else ("nondegenerate",):
            try:
                condition = getattr(self, label)
            except UndecidedError:
                continue
            rows.append(
                (
                    label,
                    latex_text("yes" if condition else "no") if condition in (sp.true, sp.false) else latex(condition),
                )
            )
        return latex_table(rows)
