"""Claims about one simulated orbit. The verdict is numerical evidence, and never a proof."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import product

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._algebra.notation import as_text
from .._algebra.rational import to_fmpq
from .._algebra.reals import Point, Real, approximation, decimal_text
from .._analysis.charts import change_variables
from .._analysis.flow import Flow
from .._certificates.outcome import Evaluation, Outcome
from .._definitions.terms import FUNCTIONS
from .._errors import UndecidedError
from .._language.checking import differentiated, words_in
from .._language.claim import Claim
from .._language.vocabulary import SIGNATURES
from .._model.system import System
from .._numerics.evaluation import exact_point
from .._numerics.kinds.following import course_of, field_of, limit_along
from .._numerics.orbits.fates import Course, is_at_rest, start_fault
from .._numerics.orbits.field import Field, check_start
from .evaluator import Evaluator, NotRealError, plain, sign
from .words import WORDS

# The relative change of the start under which a verdict must stand.
_NUDGE = Fraction(1, 10**8)


def observe(system: System, claim: Claim) -> Iterator[Outcome]:
    system, start = _setting(system, claim)
    scope = Flow(system, any_kind=True)
    if fault := system.sign_clash() or start_fault(scope, start):
        yield Outcome(claim, "vacuous", fault)
        return
    field = field_of(scope, start)
    orbit = _Observer(field, start, start)
    verdict = orbit.verdict(claim)
    if not orbit.was_simulated:
        yield Outcome(claim, verdict, "exact evaluation at the start")
        return
    story = f"the simulated orbit {orbit.course.fate.text}"
    if orbit.course.fate.kind != "irregular" and not is_at_rest(scope, start):
        # On the border of two basins, rounding chooses the side.
        for step in (_NUDGE, -_NUDGE):
            nudged = {s: value * (1 + step * (-1) ** i / (i + 1)) for i, (s, value) in enumerate(start.items())}
            other = _Observer(field, start, nudged)
            if (
                not other.course.fate.limit_set.agrees_with(orbit.course.fate.limit_set)
                or other.verdict(claim) != verdict
            ):
                raise UndecidedError(f"{story}, but the outcome changes if the start moves by one part in 10^8")
    outcome = Outcome(claim, verdict, story if verdict != "vacuous" else f"the premises fail: {story}")
    if verdict == "contradicted":
        outcome = replace(outcome, evaluations=tuple(orbit.evaluations(claim)))
    yield outcome
    if verdict == "contradicted" and claim.iff is None:
        mended, changes = orbit.with_right_digits(claim.that)
        if changes and orbit.truth(mended):
            yield replace(outcome, correction=mended, difference="; ".join(changes))


def _setting(system: System, claim: Claim) -> tuple[System, dict[str, Fraction]]:
    """The system in the claim's chart with its values, and the start in that system's states."""
    if claim.at is not None:
        raise UndecidedError("a claim is about equilibria (`at`) or about one orbit (`start`), not both")
    if claim.chart:
        system = change_variables(system, system.charts[claim.chart])
    values = system.with_values(claim.values).values
    system = replace(system, values={name: value for name, value in values.items() if name not in system.rates})
    start = claim.start or {}
    used = frozenset(system.rate_parameters).union(*(system.expand(part).names for part in claim.parts))
    if missing := [name for name in system.parameters if name in used and name not in values]:
        raise UndecidedError(f"a simulation needs values for {', '.join(missing)}")
    for word in words_in(system, claim.parts):
        if (topic := SIGNATURES[word.text].topic) in ("harvesting", "global behaviour"):
            raise UndecidedError(f"{word.text}() belongs to {topic}, and cannot be read from one orbit")
        if word.text not in FUNCTIONS - {"diff", "pi"} and any(
            SIGNATURES[inner.text].topic == "orbits" for inner in words_in(system, word.args)
        ):
            raise UndecidedError(f"a word about the orbit cannot stand inside {word.text}()")
    check_start(system, start)
    return system, {state: start[state] for state in system.states}


def _is_root(node: Expr) -> bool:
    if node.head == "power":
        return (exponent := tree.rational_value(node.args[1])) is None or exponent.denominator > 1
    return node.head == "call" and node.text == "sqrt"


def _may_reach_zero(values: list[Real]) -> bool:
    """From a function's values at the middle of a box and at its corners. One that bends may dip between them."""
    if len(values) == 1:
        return False
    signs = {sign(value) for value in values}
    if 0 in signs or len(signs) > 1:
        return len(signs) > 1
    middle, *corners = sizes = [abs(approximation(value)) for value in values]
    return min(sizes) <= 4 * abs(middle - sum(corners, Fraction(0)) / len(corners))


class _Observer:
    """The truth of conditions on the orbit from `origin`. Outside limit(), a state stands for its value at `start`."""

    def __init__(self, field: Field, start: Mapping[str, Fraction], origin: Mapping[str, Fraction]) -> None:
        self.field, self.origin, self.system = field, origin, field.flow.system
        self.here = Evaluator(self.system, WORDS, exact_point({**self.system.values, **start}))
        self._limits: dict[Expr, tuple[Real, ...]] = {}
        self._course: Course | None = None

    @property
    def was_simulated(self) -> bool:
        return self._course is not None

    @property
    def course(self) -> Course:
        if self._course is None:
            self._course = course_of(self.field, self.origin)
        return self._course

    def _decided_course(self) -> Course:
        if self.course.fate.kind == "undecided":
            raise UndecidedError(f"the simulated orbit {self.course.fate.text}")
        return self.course

    def verdict(self, claim: Claim) -> str:
        if not self.truth(claim.given):
            return "vacuous"
        return "observed" if self.truth(claim.that) == self.truth(claim.iff or tree.TRUE) else "contradicted"

    def truth(self, node: Expr) -> bool:
        node = self.system.expand(node)
        if node.head == "not":
            return not self.truth(node.args[0])
        if node.head in ("and", "or"):
            return self._joined(node)
        if node.head == "call" and node.text == "oscillates":
            return self._decided_course().fate.kind == "cycle"
        try:
            return self._compare(node) if node.head in tree.COMPARISONS else self.here.truth(node)
        except NotRealError:
            return False
        except ZeroDivisionError:
            raise UndecidedError(f"a denominator in `{as_text(node)}` is zero") from None

    def _joined(self, node: Expr) -> bool:
        """One clause can settle it although another is undecided."""
        settling, doubt = node.head == "or", None
        for clause in node.args:
            try:
                if self.truth(clause) == settling:
                    return settling
            except UndecidedError as error:
                doubt = error
        if doubt:
            raise doubt
        return not settling

    def _compare(self, node: Expr) -> bool:
        """It must come out the same wherever the limits lie within their errors."""
        cases = self._cases(node)
        printed = tree.printed_interval(node.args[1]) if node.head == "~=" else None
        edges = [to_fmpq(edge) for edge in ((-printed[1], printed[1]) if printed else (Fraction(0),))]
        gaps = []
        for there, named in cases:
            with suppress(NotRealError):
                gaps.append(plain(there.value(named.args[0]) - there.value(named.args[1])))
        if not gaps:
            raise NotRealError
        if len(gaps) < len(cases) or any(_may_reach_zero([gap - edge for gap in gaps]) for edge in edges):
            raise UndecidedError(f"`{as_text(node)}` is too close to call within the error of the simulation")
        return cases[0][0].truth(cases[0][1])

    def _cases(self, node: Expr) -> list[tuple[Evaluator, Expr]]:
        """The node with a name for each limit, amid their errors and at each corner. `NotRealError` if one has none."""
        calls = [part for part in node.walk() if part.head == "call" and part.text in ("limit", "period")]
        names = {call: tree.name(as_text(call)) for call in calls}
        ends = [self._limit(call.args[0]) if call.args else self._period() for call in calls]
        if not all(ends):
            raise NotRealError
        named, places = node.rewrite(names.get), list(product(*ends))
        if len(places) > 1:
            places.insert(0, tuple(end[0] if len(end) == 1 else (end[0] + end[1]) / 2 for end in ends))
        return [
            (self.here.moved({name.text: end for name, end in zip(names.values(), corner, strict=True)}), named)
            for corner in places
        ]

    def _period(self) -> tuple[Real, ...]:
        """That of a map's orbit in the limit, or nothing if it has none."""
        fate = self._decided_course().fate
        return (to_fmpq(Fraction(fate.period or 1)),) if fate.kind in ("cycle", "equilibrium") else ()

    def _limit(self, function: Expr) -> tuple[Real, ...]:
        """The limit if it is exact, its two bounds if not, and nothing if there is none."""
        if function not in self._limits:
            self._limits[function] = self._find_limit(function)
        return self._limits[function]

    def _find_limit(self, function: Expr) -> tuple[Real, ...]:
        course = self._decided_course()
        if course.fate.kind == "blow-up":
            return ()
        if course.fate.point is not None:
            with suppress(ZeroDivisionError, NotRealError):
                return self._at_point(function, course.fate.point, course.fate.errors or {})
        if differentiated(self.system, [function]) - set(self.system.states):
            raise UndecidedError("a derivative by a parameter has a known limit only at an equilibrium")
        scope = self.field.flow
        written = scope.written(scope.term(function).value)
        if not written.names <= set(scope.states):
            raise UndecidedError(f"`{as_text(function)}` has a known limit only at an equilibrium")
        try:
            found = limit_along(course, written)
        except UndecidedError:
            raise UndecidedError(
                f"the simulated orbit {course.fate.text}, and does not show whether `{as_text(function)}` has a limit"
            ) from None
        return () if found is None else tuple(to_fmpq(Fraction(found[0] + way * found[1])) for way in (-1, 1))

    def _at_point(self, function: Expr, point: Point, errors: Mapping[str, float]) -> tuple[Real, ...]:
        there = self.here.moved(point)
        middle = plain(there.value(function))
        self._require_real_on_the_way(function, there)
        error = sum(
            abs(approximation(plain(there.moved({s: point[s] + to_fmpq(Fraction(step))}).value(function)) - middle))
            for s, size in errors.items()
            for step in (-size, size)
        )
        if error > max(abs(approximation(middle)), Fraction(self.field.size)) / 1000:
            raise ZeroDivisionError  # A denominator is zero to within the error of the point.
        return (middle - to_fmpq(Fraction(error)), middle + to_fmpq(Fraction(error))) if error else (middle,)

    def _require_real_on_the_way(self, function: Expr, limit: Evaluator) -> None:
        """A root of what tends to zero has a value at the limit, even if the orbit comes from the wrong side."""
        roots = [node.args[0] for node in function.walk() if _is_root(node)]
        places = self.course.places
        for base in (base for base in roots if sign(plain(limit.value(base))) == 0):
            for place in places[len(places) // 4 :: 1 + len(places) // 40]:
                states = {state: float(value) for state, value in self.field.states(place).items()}
                if sign(plain(self.here.moved(exact_point(states)).value(base))) < 0:
                    raise UndecidedError(f"`{as_text(function)}` is not real all along the simulated orbit")

    def _value(self, node: Expr) -> Real:
        there, named = self._cases(self.system.expand(node))[0]
        return plain(there.value(named))

    def evaluations(self, claim: Claim) -> Iterator[Evaluation]:
        """The clauses that fail. With `iff`, both sides."""
        if claim.iff is not None:
            yield from (Evaluation(part, self.truth(part)) for part in (claim.that, claim.iff))
            return
        for clause in tree.operands(claim.that, "and"):
            with suppress(UndecidedError):
                if not self.truth(clause):
                    sides = map(self._side, clause.args) if clause.head in tree.COMPARISONS else ()
                    yield Evaluation(clause, False, tuple(sides))

    def _side(self, node: Expr) -> str:
        try:
            return as_text(node) if tree.printed_interval(node) else decimal_text(self._value(node), 7)
        except NotRealError:
            return "no value"

    def with_right_digits(self, statement: Expr) -> tuple[Expr, list[str]]:
        """The statement with the observed number in each `~=` that fails, and those changes in words."""
        changes = []

        def rule(node: Expr) -> Expr | None:
            printed = tree.printed_interval(node.args[1]) if node.head == "~=" else None
            if printed is None or self.truth(node):
                return None
            with suppress(NotRealError):
                digits = tree.to_places(approximation(self._value(node.args[0])), len(str(printed[1].denominator)) - 1)
                changes.append(f"`{as_text(node.args[0])}` is `{as_text(digits)}`, not `{as_text(node.args[1])}`")
                return node.with_args([node.args[0], digits])
            return None

        return statement.rewrite(rule), changes
