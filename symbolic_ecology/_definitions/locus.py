"""Normal forms in general parameters, on the set where a bifurcation happens."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import islice

from .._algebra.rational import RationalFunction
from .._proofs.formula import FALSE, NONZERO, POSITIVE, ZERO, Formula, both, disjunction, has_sign
from .._proofs.partitions import Branch
from .._proofs.signs import simplify_fully
from .field import VectorField
from .normal_forms import HopfForm, Jet, ZeroForm
from .spectrum import frequency_squared

ZERO_KINDS = ("saddle-node", "transcritical", "pitchfork")


class Locus:
    """Where `formula` holds. Its linear equations are solved first, which keeps the normal forms small.

    Every result here is valid on the locus only.
    """

    def __init__(self, flow: VectorField, formula: Formula) -> None:
        self.flow, self._formula = flow, formula
        branch = Branch(formula, tuple(sorted(formula.variables)))
        while True:
            branch = replace(branch, formula=simplify_fully(branch.formula, flow.facts))
            self.facts = flow.facts.given(branch.formula)
            self.branch = branch
            pivot = flow.hints.pivot(branch, self.facts)
            if pivot is None or not self.never_zero(RationalFunction(pivot.slope)):
                break
            branch = pivot.parts(branch, self.facts)[0]
        self.jet = Jet(flow, lambda value: value.substitute_each(dict(branch.solved)))

    def never_zero(self, value: RationalFunction) -> bool:
        if not self.facts.signs(value) & ZERO:
            return True
        known = self.branch.restrict(self.flow.kernels.with_facts(both(self.flow.parameter_region, self._formula)))
        return self.flow.hints.refutes(both(known, self.branch.formula, has_sign(value, ZERO)), rounds=1)

    @property
    def is_empty(self) -> bool:
        return self.branch.formula == FALSE

    def zero_forms(self, parameter: str) -> Iterator[tuple[Formula, ZeroForm]]:
        """At a simple zero eigenvalue: normal forms, each with where it holds. One of them holds everywhere."""
        coefficients, matrices = self.jet.resolvent
        diagonal = {i: row[i] for i, row in enumerate(matrices[0]) if row[i] and coefficients[1]}
        certain = (i for i, entry in diagonal.items() if self.never_zero(entry))
        for index in list(islice(certain, 1)) or diagonal:
            yield has_sign(diagonal[index], NONZERO), ZeroForm(self.jet, parameter, index)

    def sotomayor(self, kind: str, parameter: str) -> Formula:
        """The conditions for this kind of bifurcation, given a simple zero eigenvalue."""
        if self.is_empty:
            return FALSE
        return disjunction(both(where, self._conditions(form, kind)) for where, form in self.zero_forms(parameter))

    def _conditions(self, form: ZeroForm, kind: str) -> Formula:
        first = both(
            has_sign(form.g_p, NONZERO if kind == "saddle-node" else ZERO),
            has_sign(form.g_uu, ZERO if kind == "pitchfork" else NONZERO),
        )
        if kind == "saddle-node" or simplify_fully(first, self.facts) == FALSE:
            return first
        if kind == "transcritical":
            return both(first, has_sign(form.crossing, POSITIVE))
        return both(first, has_sign(form.g_up, NONZERO), has_sign(form.g_uuu, NONZERO))

    @cached_property
    def frequency_squared(self) -> tuple[RationalFunction, RationalFunction]:
        """At a simple imaginary pair: w^2, and a quantity that must not be zero for that formula to hold."""
        return frequency_squared(self.jet.resolvent[0][::-1])

    @cached_property
    def hopf_form(self) -> HopfForm | None:
        """None if no eigenvector can be found, as on a locus that has no points."""
        square, _ = self.frequency_squared
        forms = [form for i in range(len(self.flow.states)) if (form := HopfForm(self.jet, square, i)).pivot]
        if not square or not forms or not self.jet.resolvent[0][0]:
            return None
        forms.sort(key=lambda form: (bool(self.facts.signs(form.pivot) & ZERO), len(form.pivot)))
        return next((form for form in forms if self.never_zero(form.pivot)), forms[0])

    @cached_property
    def hopf_form_is_general(self) -> bool:
        """Whether the formulas of `hopf_form` are proved to hold on the whole locus."""
        form = self.hopf_form
        return form is not None and self.never_zero(form.pivot) and self.never_zero(self.frequency_squared[1])
