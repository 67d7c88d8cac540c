"""Finding the true statement that is nearest to a refuted one. Each is proved before it is offered."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from flint import fmpq

from .._algebra import expression as tree
from .._algebra.clock import check_time
from .._algebra.exact_text import exact_tree
from .._algebra.expression import Expr
from .._algebra.notation import as_text
from .._algebra.rational import RationalFunction, to_fraction
from .._algebra.reals import Point, Real, approximation
from .._analysis.equilibria.family import Family
from .._analysis.equilibria.reduction import PRINTABLE_TERMS, Reduction
from .._analysis.equilibria.thresholds import threshold_at
from .._analysis.stability.linearisation import Linearisation
from .._checker.certificate import corrected_sides
from .._definitions.field import Face
from .._errors import UndecidedError
from .._language.checking import Checker, words_in
from .._language.vocabulary import SIGNATURES
from .._proofs.formula import both, clauses, conjunction, is_quantified
from .._proofs.partitions import Branch
from .._proofs.signs import simplify_fully
from .._prover.phrasing import phrase
from .._prover.search import is_impossible
from .._prover.triangular import branches
from .evaluator import NotRealError, plain, sign
from .question import Question, Site
from .slips import slips

_LONGEST = 250
# A candidate that two rounds leave open seldom yields to a third, which takes the time of all the others.
_ROUNDS = 2


@dataclass(frozen=True)
class Correction:
    statement: Expr
    difference: str


def correct(question: Question, witness: Point) -> Correction | None:
    """A statement that is proved in place of the claim's `iff`, or of its `that` if it has no `iff`."""
    corrector = _Corrector(question, witness)
    if question.claim.iff is not None:
        return corrector.first_proved(corrector.exact_conditions(question.claim.iff))
    mended = []
    parts = tree.operands(question.claim.that, "and")
    for part in parts:
        kept = len(parts) > 1 and corrector.first_proved(iter([Correction(part, "")]))
        found = kept or corrector.first_proved(corrector.replacements(part))
        if found is None:
            return None
        mended.append(found)
    differences = dict.fromkeys(found.difference for found in mended if found.difference)
    return Correction(tree.all_of(*dict.fromkeys(found.statement for found in mended)), "; ".join(differences))


class _Corrector:
    def __init__(self, question: Question, witness: Point) -> None:
        self.question, self.claim = question, question.claim
        self.system = question.system
        # Points that meet the premises. A candidate must pass them all before the prover sees it.
        self.points = [question.evaluator(witness)]
        self._checker = Checker(self.system)

    def _sides(self, statement: Expr) -> tuple[Expr, Expr]:
        return corrected_sides(self.claim, statement)

    def _passes(self, statement: Expr) -> bool:
        check_time()
        that, iff = self._sides(statement)
        try:
            return all(here.truth(that) == here.truth(iff) for here in self.points)
        except (ZeroDivisionError, UndecidedError):
            return False

    def first_proved(self, candidates: Iterator[Correction]) -> Correction | None:
        with suppress(UndecidedError):
            for candidate in candidates:
                statement = candidate.statement
                if _can_be_claimed(statement) and self._passes(statement) and self._is_proved(statement):
                    return candidate
        return None

    def _is_proved(self, statement: Expr) -> bool:
        question, sides = self.question, self._sides(statement)
        if statement.operators > _LONGEST + sum(part.operators for part in self.claim.parts):
            return False
        broken = question.search(
            question.counterexamples(*sides), lambda point: question.outcome_at(point, *sides) is False, _ROUNDS
        )
        if broken.point is not None:
            self.points.insert(0, question.evaluator(broken.point))
        return bool(broken.proof and question.search(question.kinks(*sides), lambda _: True, _ROUNDS).proof)

    def _slips(self, statement: Expr) -> Iterator[Correction]:
        system = self.system
        used = {name for part in self.claim.parts for name in system.expand(part).names}
        names = [
            name
            for name in (*system.parameters, *system.states)
            if name in {*used, *system.rate_parameters, *system.states}
        ]
        if self.claim.iff is not None:
            # A condition on the parameters stays one.
            names = [name for name in names if name in used or name not in system.states]

        def is_condition(node: Expr) -> bool:
            return self._checker.kind(node) == "condition"

        # A factor that is zero would mend any equation.
        names = [name for name in names if name not in system.values and sign(self.points[0].point[name])]
        subject = statement.args[0] if statement.head == "==" else None
        if subject is not None and statement.args[1] == tree.ZERO and not self._has_word(subject):
            subject = None
        blocks = [block for block in self._short_factors if block.names <= {*names}]
        has_digits = any(node.head == "~=" for node in statement.walk())
        for edit in slips(statement, names, blocks, is_condition):
            kept = subject is None or edit.whole.args[0] == subject
            nodes = edit.whole.walk() if has_digits else ()
            readable = all(tree.printed_interval(node.args[1]) for node in nodes if node.head == "~=")
            if kept and readable and self._passes(edit.whole) and not self._is_trivial(edit.whole):
                yield Correction(edit.whole, edit.description)

    @cached_property
    def _short_factors(self) -> list[Expr]:
        """The sums of two terms, such as 1 - m, that are factors in the rates and are not zero at the witness."""
        nodes = (node for rate in self.system.rates.values() for node in self.system.expand(rate).walk())
        factors = dict.fromkeys(arg for node in nodes if node.head == "product" for arg in node.args)
        return [f for f in factors if f.head == "sum" and f.operators == 1 and sign(self.points[0].value(f))]

    def _is_trivial(self, statement: Expr) -> bool:
        """An equation that says nothing about the model, such as x == x."""
        if statement.head != "==" or self._has_word(statement):
            return False
        left, right = (self.question.scope.term(side).value for side in statement.args)
        return left == right and (self.claim.at is not None or statement.args[0] == statement.args[1])

    def _has_word(self, node: Expr) -> bool:
        return any(SIGNATURES[w.text].topic != "algebra" or w.text == "diff" for w in words_in(self.system, [node]))

    def replacements(self, part: Expr) -> Iterator[Correction]:
        if part.head == "~=":
            yield from self._digits(part)
        elif part.head in tree.COMPARISONS and part.args[0].text == "count":
            value = plain(self.points[0].value(part.args[0]))
            if isinstance(value, fmpq) and value < 1000:
                yield Correction(tree.compare(part.args[0], "==", exact_tree(value)), f"the count is {value}")
        elif part.head == "==":
            yield from self._constant(part)
            yield from self._slips(part)
            if self.system.values and not isinstance(self._left(part), fmpq):
                yield from self._digits(tree.compare(part.args[0], "~=", tree.literal("1.0000")), part.args[1])
            yield from self._true_side(part)
        elif part.head == "call" and part.text == "eigenvalue":
            yield from self._slips(part)
            yield from self._true_eigenvalue(part.args[0])
        elif part.head in tree.NEGATED:
            for relation in dict.fromkeys([part.head[0] + "=", tree.MIRRORED[part.head][0], tree.NEGATED[part.head]]):
                if relation not in (part.head, "!"):
                    mended = Expr(relation, part.args)
                    yield Correction(mended, f"`{as_text(part)}` should be `{as_text(mended)}`")
        elif part.head == "or" and all(arg.head in ("==", "~=") for arg in part.args):
            yield from self.replacements(part.args[0])
        if part.head not in ("==", "~=") and part.text != "eigenvalue":
            yield Correction(tree.negation(part), f"`{as_text(part)}` never holds")
            yield from self._holds_just_when(part)

    def _left(self, part: Expr) -> Real | None:
        try:
            return plain(self.points[0].value(part.args[0]))
        except NotRealError:
            return None

    def _digits(self, part: Expr, claimed: Expr | None = None) -> Iterator[Correction]:
        """The value at the witness to as many decimals, with those at further counterexamples as alternatives."""
        left, literal = part.args
        printed: dict[Expr, None] = {}
        for _ in range(1 if claimed else 3):
            with suppress(NotRealError):
                printed |= dict.fromkeys(_rounded_like(plain(here.value(left)), literal) for here in self.points)
            values = " or ".join(f"`{as_text(value)}`" for value in printed)
            statement = tree.any_of(*(tree.compare(left, "~=", value) for value in printed))
            # The printed number may be right at some of the points, as at one equilibrium of two.
            never = claimed or all(_are_apart(value, literal) for value in printed) or self._never_holds(part)
            denial = "" if claimed else f", {'not' if never else 'not always'} `{as_text(literal)}`"
            yield Correction(statement, f"`{as_text(left)}` is {values}{denial}")

    def _never_holds(self, part: Expr) -> bool:
        return self.first_proved(iter([Correction(tree.negation(part), "")])) is not None

    def _constant(self, part: Expr) -> Iterator[Correction]:
        left, right = part.args
        if tree.rational_value(right) is not None and self.system.is_numeric:
            with suppress(NotRealError):
                value = plain(self.points[0].value(left))
                exact = isinstance(value, fmpq)
                number = (
                    tree.decimal(to_fraction(value))
                    if isinstance(value, fmpq)
                    else _rounded_like(value, Expr("number", text="1.0000"))
                )
                yield Correction(
                    tree.compare(left, "==" if exact else "~=", number), f"`{as_text(left)}` is `{as_text(number)}`"
                )

    @cached_property
    def _families(self) -> list[tuple[Site, Family]]:
        found = []
        for site in self.question.sites:
            scope = site.scope
            face = scope.face or Face((), (), site.place, {})
            given = simplify_fully(site.given.formula, scope.facts.given(face.formula))
            moving = scope.kernels.depending_on(scope.states, both(face.formula, given).variables)
            whole = Branch(both(face.formula, scope.kernels.facts(moving)), (*scope.states, *moving))
            if not scope.face and not is_quantified(given):
                whole = Branch(both(whole.formula, given), whole.unknowns)
            if len(self.question.sites) == 1 or not is_impossible(both(scope.parameter_region, face.formula, given)):
                general = next(branches(whole, scope.facts), None) if scope.kernels.is_algebraic(moving) else None
                # A long premise slows every step of shortening, and seldom helps one.
                brief = conjunction(clause for clause in clauses(given) if clause.size <= PRINTABLE_TERMS)
                found.append((site, Family(scope, face, brief, general)))
        return found

    def _true_side(self, part: Expr) -> Iterator[Correction]:
        left = part.args[0]
        for site, family in reversed(self._families):
            reduction = Reduction(family)
            true, printed = (site.scope.term(side).value for side in part.args)
            if left.head == "name" and left.text in self.system.states:
                forms = [family.coordinates[left.text]]
            else:
                forms = [family.written(reduction.reduced(true)), *self._solved_for(left, family, reduction)]
            whole = min(
                (form for form in forms if not self._is_trivial(tree.compare(left, "==", form))),
                key=lambda form: form.operators,
                default=None,
            )
            yield from self._near(part, true, printed, reduction, whole)
            if whole is not None:
                yield Correction(
                    tree.compare(left, "==", whole),
                    f"`{as_text(left)}` is `{as_text(whole)}`"
                    if whole.operators < 8
                    else "the right side is different",
                )

    def _solved_for(self, left: Expr, family: Family, reduction: Reduction) -> list[Expr]:
        """A parameter, such as an effort, as the equations determine it."""
        if left.head != "name" or left.text not in self.system.parameters:
            return []
        return [family.written(reduction.reduced(value, without=left.text)) for value in reduction.values_of(left.text)]

    def _near(
        self, part: Expr, true: RationalFunction, printed: RationalFunction, reduction: Reduction, whole: Expr | None
    ) -> Iterator[Correction]:
        """The printed side with a factor or a term more, where that is much shorter than the true side."""
        left, right = part.args
        budget = 0 if whole is None else whole.operators * 2 // 5

        def brief(value: RationalFunction) -> Expr | None:
            value = reduction.reduced(value, roughly=True)
            if sum(map(len, value.factors)) > 2 * budget:
                return None
            written = reduction.family.written(reduction.reduced(value))
            return written if written.operators <= budget and left.text not in written.names else None

        if printed and budget and (factor := brief(true / printed)):
            yield Correction(tree.compare(left, "==", right * factor), f"a factor `{as_text(factor)}` is missing")
        if printed and (term := brief(true - printed)):
            yield Correction(tree.compare(left, "==", right + term), f"the term `{as_text(term)}` is missing")

    def _true_eigenvalue(self, printed: Expr) -> Iterator[Correction]:
        names = self.system.expand(printed).names
        for _, family in self._families:
            known = Linearisation(family).linear_eigenvalues
            for value in sorted(known, key=lambda value: -len(value.names & names) / (1 + len(value.names | names))):
                yield Correction(
                    tree.call("eigenvalue", value), f"the eigenvalue `{as_text(printed)}` should be `{as_text(value)}`"
                )

    def _when(self, part: Expr, parameter: str = "") -> Expr:
        """The exact condition for `part` under the premises."""
        cases = []
        for site, family in self._families:
            formula = site.scope.condition(part).formula
            if family.branch and not site.scope.face:
                formula = family.branch.restrict(formula)
            reduction = Linearisation(family) if site.scope.face else Reduction(family)
            single = parameter and (family.multiplicity[0] == 1 or len(self.system.free_parameters) == 1)
            found = threshold_at(family, formula, parameter) if single else None
            if found is None or not _can_be_claimed(found):
                found = reduction.condition(formula)
            cases.append(tree.all_of(phrase(family.face.signs), found) if len(self._families) > 1 else found)
        return tree.any_of(*cases)

    def _holds_just_when(self, part: Expr) -> Iterator[Correction]:
        scope, states = self.question.scope, set(self.system.states)
        free = states - {state for _, family in self._families if family.branch for state, _ in family.branch.solved}
        if self.claim.at is None and free & scope.kernels.closure(scope.condition(part).formula.variables):
            # Moving terms about would only restate an inequality between free states.
            return
        only = self.system.free_parameters
        condition = self._when(part, only[0] if len(only) == 1 and self.claim.at is not None else "")
        if condition != part:
            both_or_neither = tree.any_of(
                tree.all_of(part, condition), tree.all_of(tree.negation(part), tree.negation(condition))
            )
            yield Correction(both_or_neither, f"`{as_text(part)}` holds exactly when `{as_text(condition)}`")

    def exact_conditions(self, printed: Expr) -> Iterator[Correction]:
        yield from self._slips(printed)
        subjects = [
            side.text for side in printed.args[:2] if side.head == "name" and side.text in self.system.parameters
        ]
        for parameter in [*subjects[:1], ""]:
            condition = self._when(self.claim.that, parameter)
            if condition != self.claim.that:
                yield Correction(condition, "this is the exact condition")


def _can_be_claimed(statement: Expr) -> bool:
    """The claim language has no word for the root of a cubic, which a derived condition may name."""
    return all(node.text in SIGNATURES for node in statement.walk() if node.head == "call")


def _are_apart(first: Expr, second: Expr) -> bool:
    """No number is `~=` to both of these printed ones."""
    one, other = tree.printed_interval(first), tree.printed_interval(second)
    return one is not None and other is not None and abs(one[0] - other[0]) >= one[1] + other[1]


def _rounded_like(value: Real, literal: Expr) -> Expr:
    """`value` to the decimals of `literal`, or to more if fewer significant digits would be left."""
    printed = tree.printed_interval(literal)
    assert printed is not None
    close, unit = approximation(value, 200), printed[1]
    significant = min(abs(int(printed[0] / printed[1])), 1000)
    while close and 10 * abs(close) < significant * unit:
        unit /= 10
    return tree.to_places(close, len(str(unit.denominator)) - 1)
