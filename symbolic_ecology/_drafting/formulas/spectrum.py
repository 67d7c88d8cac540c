"""The characteristic polynomial and the eigenvalues."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._formats.latex.tokens import Place
from ..._language.expressions import NAME
from ..equilibria import Equilibria
from ..knowledge import Doubt, Equilibrium, Knowledge
from ..polynomials import characteristic_polynomial, coefficients
from ..probe import Array, Points, are_close
from ..text.items import Item, Tokens, branches, name_in, text_of
from .identities import Identity, draft_identities, equation, fits
from .jacobians import Jacobians

_UNKNOWNS = ("lambda", "xi", "mu", "s", "z", "X", "rho", "eta", "sigma", "chi", "zeta", "omega", "psi", "gamma", "nu")
_TWO = tree.number(2)
# What may stand between the word "eigenvalues" and one of them.
_LISTING = re.compile(
    r"(?i)eigenvalues?(?:\s+(?:of|at|there|for|the|this|matrix|jacobian|corresponding|to|which|are|is|given|by|namely"
    r"|then|thus|clearly|simply|therefore|equal|equilibrium|point|origin|its|diagonal|entries|and)\b"
    r"|\s*<\d+>|\s*@\{[^}]*\}|\s*[,:])*\s*$"
)


def _has_root(value: Expr, known: Knowledge, at: Equilibrium | None, points: Points) -> Array:
    return np.asarray(are_close(points.eigenvalues(), points(known.seen_from(at, value))[:, None]).any(axis=1))


class Spectrum:
    def __init__(self, known: Knowledge, equilibria: Equilibria, jacobians: Jacobians) -> None:
        self.known, self.equilibria, self.jacobians = known, equilibria, jacobians

    def polynomial(self, item: Item) -> bool:
        known, size = self.known, len(self.known.states)
        if item.is_inequality or not (
            known.sentence.has(r"characteristic|eigenvalues") or "lambda ^" in " ".join(item.texts)
        ):
            return False
        found = [(side, unknown) for side in item.sides if (unknown := self._unknown_in(side))]
        if (
            not found
            or (len(item.sides) > 1 and item.defined and not known.sentence.has("characteristic"))
            or item.defined.startswith(found[0][1])
        ):
            return False
        if item.relations and item.texts[-1] != "0" and not re.match(rf"{NAME} \(|\\det|\||d e t", item.texts[0]):
            raise Doubt("the characteristic equation is not in the form ... = 0")
        side, unknown = found[-1]
        whole = known.parse(side)
        *lower, leading = coefficients(whole, unknown)
        if len(lower) != size:
            self._factor(item, whole, unknown, len(lower))
            return True
        at = self.jacobians.likely_point(item, None)
        identities = []
        for index, part in enumerate(reversed(lower), 1):
            quantity = tree.call("charpoly", tree.number(index))
            part = tree.regrouped(-part if leading == -tree.ONE else part / leading)
            if not self.jacobians.bind(part, quantity, at):
                identities.append(
                    equation(item.place, f"Coefficient {index} of the characteristic polynomial", quantity, part)
                )
        self._define_own(known.sentence.items)
        identities = [
            replace(i, that=i.that.with_args([i.that.args[0], known.resolved(i.that.args[1])])) for i in identities
        ]
        if (
            any(part.head == "product" and sum(unknown in arg.names for arg in part.args) > 1 for part in whole.walk())
            and identities
        ):
            self._product(item, whole, unknown, leading)
        elif identities:
            readings, is_certain = self.jacobians.readings(item, [identity.that.args[1] for identity in identities])
            self.jacobians.last = draft_identities(known, identities, readings, is_certain=is_certain)[0]
            self.jacobians.last_section = known.sentence.section
        return True

    def _define_own(self, items: list[Item]) -> None:
        for item in items:
            if item.defined and item.defined not in self.known.own_names and not self.known.meaning_of(item.defined):
                self.known.define(item.defined, item.sides[1])

    def _unknown_in(self, side: Tokens) -> str:
        text = text_of(side)
        if re.match(r"\\det|\||d e t", text) or re.fullmatch(rf"{NAME}( \( [\w ,]+ \))?", text) or "\\matrix" in text:
            return ""
        free = [name for name in _UNKNOWNS if name not in self.known.own_names and not self.known.meaning_of(name)]
        return next(
            (name for name in free if re.search(rf"\b{name} \^", text) or len(re.findall(rf"\b{name}\b", text)) > 1), ""
        )

    def _in_unknown(self, whole: Expr, unknown: str) -> Expr:
        self._define_own(self.known.sentence.items)
        self.known.add_constants([unknown + "_root"], real=True)
        return self.known.resolved(whole.substitute({unknown: tree.name(unknown + "_root")}))

    def _product(self, item: Item, whole: Expr, unknown: str, leading: Expr) -> None:
        """A polynomial in factors is one statement, since one slip in it changes several coefficients."""
        size, root = len(self.known.states), tree.name(unknown + "_root")
        formula = self._in_unknown(whole, unknown)
        identity = equation(
            item.place,
            "The characteristic polynomial",
            self.known.resolved(leading) * characteristic_polynomial(root, size),
            formula,
        )
        readings, is_certain = self.jacobians.readings(item, [formula])
        self.jacobians.last, self.jacobians.last_section = (
            draft_identities(self.known, [identity], readings, is_certain=is_certain)[0],
            self.known.sentence.section,
        )

    def _factor(self, item: Item, whole: Expr, unknown: str, degree: int) -> None:
        """A factor of the characteristic polynomial. The language can speak only of its real roots."""
        known, root = self.known, tree.name(unknown + "_root")
        if not 1 < degree < len(known.states):
            raise Doubt("its degree is not the number of states")
        formula = self._in_unknown(whole, unknown)
        readings, is_certain = self.jacobians.readings(item, [formula])

        def test(points: Points) -> Array:
            parts = [points(part) for part in coefficients(known.seen_from(readings[0], formula), root.text)][::-1]
            roots = np.array([np.roots(np.nan_to_num(row)) for row in np.array(parts).T])
            return np.asarray(np.all(are_close(roots[:, :, None], points.eigenvalues()[:, None]).any(axis=2), axis=1))

        identity = Identity(
            item.place,
            "Each real root of this factor is an eigenvalue",
            tree.call("eigenvalue", root),
            test,
            (tree.compare(formula, "=="),),
        )
        draft_identities(known, [identity], readings[:1], is_certain=is_certain)

    def eigenvalue_sides(self, item: Item) -> list[Tokens]:
        """The formulas, if the item gives eigenvalues."""
        known, sentence = self.known, self.known.sentence
        before = sentence.before(item)
        names = [
            side
            for side in item.equal_sides
            if re.fullmatch(r"(lambda|mu|xi|sigma|Lambda)(_\w+)?", name_in(side))
            and name_in(side) not in known.own_names
        ]
        is_topic = sentence.has(r"eigenvalue|\broots?\b|diagonal|jacobian") or (
            self.jacobians.last_section == sentence.section and not sentence.has("hamilton|adjoint|costate|force of")
        )
        if names and len(item.equal_sides) > len(names) and is_topic:
            return [side for side in item.equal_sides if side not in names]
        is_listed = _LISTING.search(before) and not re.search(
            r"\b(of|at|for|matrix|point|equilibrium|jacobian)\s*$", before, re.IGNORECASE
        )
        is_value = item not in self.equilibria.mentions and not re.match(r"J(\b|_)|lambda", item.texts[0])
        return item.equal_sides[:1] if is_listed and is_value and len(item.equal_sides) == 1 else []

    def eigenvalues(self, item: Item, sides: list[Tokens]) -> None:
        known = self.known
        for side in sides:
            values = [self._complex(branch) for branch in branches(side)]
            readings, is_certain = self.jacobians.readings(item, [part for value in values for part in value])
            trials = [
                (at, [self._eigenvalue(side[0].place, *value, at) for value in values])
                for at in dict.fromkeys(readings)
            ]
            at, identities = next((trial for trial in trials if self._all_fit(*trial)), trials[0])
            if not self._all_fit(at, identities) and at is None:
                raise Doubt("it is not clear at which equilibrium this is")
            # A formula that fits only at another equilibrium, such as -d, says nothing about the one in hand.
            at, identities = trials[0] if is_certain and trials[0][0] else (at, identities)
            identities = (
                identities[:1]
                if values[0][1] != tree.ZERO
                or (not self._all_fit(at, identities) and not self._all_fit(at, identities[:1]))
                else identities
            )
            is_right = all(
                draft_identities(known, identities, [at], is_certain=is_certain and not self.jacobians.is_other_matrix)[
                    1
                ]
            )
            if item.defined and len(values) == 1:
                known.bind(item.defined).definition = side if is_right else None

    def _all_fit(self, at: Equilibrium | None, identities: list[Identity]) -> bool:
        try:
            return all(fits(self.known, identity, at) for identity in identities)
        except Doubt:
            return False

    def _complex(self, tokens: Tokens) -> tuple[Expr, Expr]:
        """The real and the imaginary part."""
        known = self.known
        formula = known.parse(tokens)
        if "i" not in formula.names - known.own_names:
            return known.read(tokens), tree.ZERO
        real, *imaginary = map(known.resolved, coefficients(formula, "i"))
        if len(known.states) != 2 or len(imaginary) != 1:
            raise Doubt("complex eigenvalues are checked only for two states")
        return real, imaginary[0]

    def _eigenvalue(self, place: Place, real: Expr, imaginary: Expr, at: Equilibrium | None) -> Identity:
        known = self.known
        value = real + tree.call("sqrt", -tree.ONE) * imaginary
        that = tree.call("eigenvalue", real)
        if imaginary != tree.ZERO:
            trace, det = (tree.ZERO, imaginary**2) if real == tree.ZERO else (_TWO * real, real**2 + imaginary**2)
            that = tree.all_of(tree.compare(tree.call("trace"), "==", trace), tree.compare(tree.call("det"), "==", det))
        return Identity(place, "An eigenvalue", that, lambda points: _has_root(value, known, at, points))
