"""For each statement about all orbits, the arguments for it and against it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import cached_property

from ..._algebra.matrix import determinant, submatrix
from ..._algebra.rational import RationalFunction
from ..._definitions.field import Face
from ..._definitions.spectrum import Spectrum
from ..._definitions.terms import Term
from ..._errors import UndecidedError
from ..._proofs.formula import NONNEGATIVE, POSITIVE, TRUE, ZERO, Atom, Formula, both, disjunction, has_sign, rename
from ..._prover.counting import tally
from ..._prover.steps import Step
from .attraction import Attraction
from .blow_up import blow_up
from .boundedness import Bounds, boundedness, growth_without_bound
from .limit_sets import LimitSets
from .lyapunov import at_equilibrium, descent
from .planar import Dulac
from .positivity import escapes, escapes_for_good, positivity
from .setting import Argument, Setting, starred, stars

_PASSES = 3
# What holds for the orbits of any sign holds for the positive ones, even if those go on to change sign.
_OF_ANY_SIGN = frozenset({("bounded", True), ("globally_stable", True), ("cycle", False), ("attracts", False)})
_BY_INDEX = Step("A cycle would enclose a positive equilibrium that is not a saddle, and there is none.")


class Theorems:
    """Each method yields arguments, the cheapest first, and needs only what it names in their steps.

    Here a `real` state has any sign. The words speak of positive orbits, so take the methods from `readings`.
    """

    def __init__(self, setting: Setting) -> None:
        self.setting, self.flow = setting, setting.flow
        self.is_planar = len(setting.states) == 2

    @cached_property
    def in_orthant(self) -> Theorems:
        flow = self.flow.in_orthant()
        return self if flow is self.flow else Theorems(Setting(flow, self.setting.context))

    @cached_property
    def positivity(self) -> Argument | None:
        return positivity(self.setting)

    @cached_property
    def bounds(self) -> Bounds | None:
        return boundedness(self.setting) if self.positivity else None

    @cached_property
    def limits(self) -> LimitSets | None:
        """Where limit sets lie, for a system whose orbits are positive and bounded."""
        setting, bounds = self.setting, self.bounds
        if bounds is None:
            return None
        system = blow_up(setting, both(setting.closure, *(has_sign(state, POSITIVE) for state in bounds.floored)))
        if system is None:
            return None
        limits = LimitSets(setting, system, setting.closure, bounds.floored)
        limits.steps.insert(0, Step("Orbits stay positive and bounded.", bounds.steps))
        return limits

    def _narrowed(self) -> Iterator[LimitSets]:
        """The limit sets, again after each pass that narrows them."""
        limits = self.limits
        for index in range(_PASSES + 1) if limits else ():
            assert limits is not None
            if index and not limits.localise():
                return
            while limits.repel():
                pass
            yield limits

    @cached_property
    def _at_rest(self) -> Formula:
        return both(self.setting.regular, *(has_sign(rate, ZERO) for rate in self.setting.rates.values()))

    def invariant(self) -> Iterator[Argument]:
        yield from filter(None, [self.positivity])

    def not_invariant(self) -> Iterator[Argument]:
        return escapes(self.setting)

    def bounded(self) -> Iterator[Argument]:
        if self.bounds and self.positivity:
            steps = (*self.positivity.steps, *self.bounds.steps)
            yield Argument("comparison with weighted sums of the states", steps, self.setting.assumed)

    def not_bounded(self) -> Iterator[Argument]:
        return growth_without_bound(self.setting) if self.positivity else iter(())

    def permanent(self) -> Iterator[Argument]:
        signed = self.setting.signed
        if not self.bounds or not self.bounds.uniform:
            return
        for limits in self._narrowed():
            while self.setting.assuming and limits.repel(signed, assuming=True):
                while limits.repel():
                    pass
            if limits.present.issuperset(signed):
                yield Argument("average Lyapunov functions", tuple(limits.steps), self.setting.assumed)
                return

    def _boundary_attractors(self, excluding: Formula = TRUE) -> Iterator[Argument]:
        """Positive orbits tend to an equilibrium on the boundary that every absent species fails to invade."""
        setting = self.setting

        def saturated(face: Face) -> Formula:
            absent = [setting.states.index(state) for state in face.absent]
            return Spectrum(submatrix(self.flow.jacobian_on(face), absent)).stable

        found = [
            setting.some(face.formula, setting.regular, setting.strictly_allowed, excluding, saturated(face))
            for face in self.flow.faces()
            if face.absent
        ]
        step = Step(
            "No absent species can invade an equilibrium on the boundary, so its stable manifold holds positive orbits."
        )
        yield Argument("an attractor on the boundary", (step,), disjunction(found))

    def _singular_attractor(self) -> Iterator[Argument]:
        origin = Attraction(self.setting, dict.fromkeys(self.setting.states, RationalFunction.of(0)))
        if origin.system is not None and origin.system.shares:
            yield from (
                Argument(f"the origin attracts, by {a.theorem}", a.steps, a.condition) for a in origin.by_a_sink()
            )

    def not_permanent(self) -> Iterator[Argument]:
        setting = self.setting
        if self.positivity is None:
            yield from escapes_for_good(setting)
            return
        if not setting.limits or setting.walls is not None:
            step = Step("A permanent system has an equilibrium at which every state is positive, by Brouwer's theorem.")
            inside = self.flow.for_some_state(both(setting.interior, self._at_rest))
            yield Argument("there is no interior equilibrium", (step,), both(setting.has_start, ~inside))
        yield from self._boundary_attractors()
        yield from self._singular_attractor()
        yield from self.not_bounded()

    @cached_property
    def _is_sink(self) -> bool:
        return self.setting.never(~starred(self.flow, self.flow.spectrum_on(None).stable), rounds=3)

    def _is_alone(self, region: Formula) -> bool:
        """x* is the only equilibrium in the region."""
        setting = self.setting
        inside = both(setting.positive, self.flow.state_region)
        if setting.never(region, self._at_rest, ~inside) and setting.never(~starred(self.flow, inside)):
            faces = [face.formula for face in self.flow.faces(setting.positive) if not face.absent]
            if len(faces) == 1 and not setting.has_kernels(faces[0]):
                with suppress(UndecidedError):
                    if setting.never(tally(faces[0], setting.states, self.flow.facts).at_least(2)):
                        return True
        return setting.never(region, self._at_rest, ~at_equilibrium(setting.states), rounds=3)

    def globally_stable(self) -> Iterator[Argument]:
        setting, states = self.setting, self.setting.states
        signs = (has_sign(state, NONNEGATIVE) for state in setting.signed)
        if not self.positivity or not setting.never(~starred(self.flow, both(setting.regular, *signs))):
            return
        # Positive orbits show stability only if they come near every state within the walls.
        if setting.walls is not None and setting.has_start != TRUE:
            return
        elsewhere = ~at_equilibrium(states)
        linear = Step("The equilibrium is stable, by its eigenvalues.")
        if len(states) <= 2:
            yield from self._by_planar_theory(linear)
        if found := descent(setting, setting.closure, whole=True):
            yield Argument("a Lyapunov function", (*self.positivity.steps, *found.steps))
        if len(states) > 2 and self._is_sink:
            for index, limits in enumerate(self._narrowed()):
                if index == 0 and (found := descent(setting, setting.closure, whole=False)):
                    limits.learn(
                        at_equilibrium(sorted(found.pinned)), Step("The states that feed back converge.", found.steps)
                    )
                    for _ in states:
                        self._pin_followers(limits)
                if setting.never(limits.region, elsewhere):
                    yield Argument("every limit set is the equilibrium", (*limits.steps, linear))
                    return

    def _pin_followers(self, limits: LimitSets) -> None:
        for state in self.setting.states:
            away = both(limits.region, ~at_equilibrium([state]))
            if not self.setting.never(away, rounds=1) and self.setting.never(
                away, has_sign(self.setting.rates[state], ZERO)
            ):
                limits.learn(
                    at_equilibrium([state]),
                    Step(f"`{state}` follows: its rate is zero only at the equilibrium's value."),
                )

    def _by_planar_theory(self, linear: Step) -> Iterator[Argument]:
        """By Poincaré and Bendixson, a limit set is a cycle or holds an equilibrium.

        One that holds a sink is that sink. Dulac's criterion also excludes homoclinic loops, so with it a lone
        interior equilibrium of a permanent system attracts everything and is stable, whatever its eigenvalues.
        """
        setting, dulac = self.setting, Dulac(self.setting)
        first = True
        for limits in self._narrowed():
            region = limits.region
            if not setting.never(region, ~setting.regular) or not self._is_alone(region):
                continue
            steps = (*limits.steps, Step("The rates are smooth there, and no other equilibrium lies there."))
            acyclic: Step | None
            enclosed = False
            if not self.is_planar:
                acyclic = Step("There is no cycle on a line.")
            elif setting.never(region, self._encircled):
                acyclic = _BY_INDEX
            else:
                inner = both(region, setting.positive)
                acyclic = (
                    dulac.no_cycle(setting.interior)
                    if first
                    else dulac.no_cycle_by_search(inner) or dulac.no_cycle(inner)
                )
                enclosed = bool(self.bounds and self.bounds.uniform) and limits.present.issuperset(setting.states)
            first = False
            if acyclic and (enclosed or self._is_sink):
                yield Argument("the Poincaré-Bendixson theorem", (*steps, acyclic, *[linear] * (not enclosed)))
                return

    @cached_property
    def _encircled(self) -> Formula:
        """In the plane, every positive cycle has such an equilibrium inside it."""
        return both(self.setting.positive, self._at_rest, has_sign(determinant(self.flow.jacobian), NONNEGATIVE))

    def not_globally_stable(self) -> Iterator[Argument]:
        setting = self.setting
        # On the boundary, an unstable direction points into the orthant only if the orthant is invariant.
        inside = TRUE if self.positivity else setting.positive
        unstable = both(self.flow.spectrum_on(None).unstable, setting.regular, setting.strictly_allowed, inside)
        yield Argument(
            "the equilibrium is unstable",
            (Step("An eigenvalue has a positive real part."),),
            starred(self.flow, unstable),
        )
        elsewhere = ~at_equilibrium(setting.states)
        another = setting.some(self.flow.at_rest, setting.positive, elsewhere)
        yield Argument("there is another positive equilibrium", (Step("A start at it never moves."),), another)
        if self.positivity:
            yield from self._boundary_attractors(elsewhere)
            yield from self._singular_attractor()
            yield from self.not_bounded()

    def cycle(self) -> Iterator[Argument]:
        setting = self.setting
        if not self.is_planar or not self.positivity or (setting.limits and setting.walls is None):
            return
        spectrum = self.flow.spectrum_on(None)
        if not setting.has_kernels(self._at_rest) and (step := Dulac(setting).first_integral()):
            centre = setting.some(setting.positive, setting.strictly_allowed, self._at_rest, spectrum.hopf)
            yield Argument("a first integral", (step, Step("Near a centre, its level curves are cycles.")), centre)
        for limits in self._narrowed():
            if limits.present.issuperset(setting.signed):
                attracting = self.flow.for_some_state(both(setting.interior, self._at_rest, ~spectrum.source))
                step = Step(
                    "Every positive equilibrium repels, so the limit set of any other positive start is a cycle."
                )
                if not setting.limits or setting.never(limits.region, ~setting.strictly_allowed) or self._walls_repel():
                    condition = both(setting.has_start, ~attracting)
                    yield Argument("the Poincaré-Bendixson theorem", (*limits.steps, step), condition)
                return

    def _walls_repel(self) -> bool:
        """No cycle touches a wall that the flow crosses strictly, so a cycle meets even a strict assumption."""
        setting = self.setting
        walls = [limit.factors[0] for limit in setting.limits if isinstance(limit, Atom)]
        return all(
            setting.never(
                setting.interior,
                has_sign(wall, ZERO),
                has_sign(self.flow.rate_of(Term(RationalFunction(wall))).value, ZERO),
            )
            for wall in walls
        )

    def no_cycle(self) -> Iterator[Argument]:
        setting = self.setting
        if not setting.never(setting.interior, ~setting.regular):
            return
        if len(setting.states) == 1:
            yield Argument("the flow is on a line", (Step("A solution of one autonomous equation is monotone."),))
        if self.is_planar:
            enclosed = self.flow.for_some_state(both(setting.closure, self._encircled))
            yield Argument("index theory", (_BY_INDEX,), ~enclosed)

    def no_cycle_by_search(self) -> Iterator[Argument]:
        setting = self.setting
        if not setting.never(setting.interior, ~setting.regular):
            return
        if self.is_planar:
            # Any cycle encloses an equilibrium, which may as well be the starred one.
            earlier = rename(setting.context, {name: f"{name}*" for name in stars(self.flow).values()})
            around = Setting(self.flow, both(earlier, starred(self.flow, both(setting.interior, self._at_rest))))
            if step := Dulac(around).no_cycle(setting.interior):
                yield Argument("the Bendixson-Dulac criterion", (step,))
        for limits in self._narrowed():
            region = both(limits.region, setting.positive)
            if setting.never(region):
                yield Argument("a species dies out", tuple(limits.steps))
            elif self.is_planar and (
                step := Dulac(setting).no_cycle(region) or Dulac(setting).no_cycle_by_search(region)
            ):
                yield Argument("the Bendixson-Dulac criterion", (*limits.steps, step))

    def arguments(
        self, word: str, point: Mapping[str, RationalFunction], *, truth: bool, thorough: bool
    ) -> Iterator[Argument]:
        """For or against a word. Unless `thorough`, only those that are quick to state."""
        for theorems in self.readings(word, truth=truth):
            yield from theorems._arguments(word, point, truth=truth, thorough=thorough)

    def readings(self, word: str, *, truth: bool) -> list[Theorems]:
        """Those whose methods may speak for or against the word."""
        any_sign = (word, truth) in _OF_ANY_SIGN and self.in_orthant is not self
        return [self.in_orthant, self] if any_sign else [self.in_orthant]

    def _arguments(
        self, word: str, point: Mapping[str, RationalFunction], *, truth: bool, thorough: bool
    ) -> Iterator[Argument]:
        if word == "attracts":
            attraction = Attraction(self.setting, point)
            quick = truth or attraction.system is None or not attraction.system.shares
            if thorough or quick:
                yield from attraction.by_a_sink() if truth else attraction.ruled_out()
            return
        methods: dict[str, tuple[Callable[[], Iterator[Argument]], Callable[[], Iterator[Argument]]]] = {
            "invariant": (self.invariant, self.not_invariant),
            "bounded": (self.bounded, self.not_bounded),
            "permanent": (self.permanent, self.not_permanent),
            "globally_stable": (self.globally_stable, self.not_globally_stable),
            "cycle": (self.cycle, self.no_cycle),
        }
        if thorough or not truth:
            yield from methods[word][not truth]()
        if thorough and not truth and word == "cycle":
            yield from self.no_cycle_by_search()
