"""Sets of values, and the numbers of a worked example."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from fractions import Fraction

import numpy as np

from .._algebra import expression as tree
from .._algebra.expression import Expr
from .._formats.latex.formulas import known_as
from .._formats.latex.tokens import Place
from .._language.expressions import NUMBER
from .knowledge import Doubt, Drafted, Equilibrium, Knowledge, Setting
from .polynomials import characteristic_polynomial
from .probe import Points
from .text.items import Item, Tokens, name_in, text_of, tuple_in
from .text.sentences import Sentence

Values = Mapping[str, Fraction]
# Quantities with their printed numbers.
Pairs = list[tuple[Expr, Expr]]
_PRINTED = re.compile(rf"([-+]?) ?({NUMBER})(?: \* 10 \^ \{{ ([-+]?) ?(\d{{1,3}}) \}})?(?: ?\\[lc]?dots)?")
# Fewer values than this, unless they are all that there are, make a special case and not an example.
_EXAMPLE_SIZE = 3
_TWO, _FOUR = tree.number(2), tree.number(4)


def printed(tokens: Tokens) -> Expr | None:
    """A plain number, with the digits that the text shows."""
    found = _PRINTED.fullmatch(text_of(tokens))
    if found is None or len(found[2]) > 40:
        return None
    return tree.literal(found[1].strip("+") + found[2] + (f"e{found[3]}{found[4]}" if found[4] else ""))


def _exact(known: Knowledge, tokens: Tokens) -> Fraction | None:
    if number := printed(tokens):
        return tree.rational_value(number)
    if power := re.fullmatch(r"10 \^ \{ ([-+]?) ?(\d{1,2}) \}", text_of(tokens)):
        return Fraction(10) ** int(power[1] + power[2])
    try:
        return tree.rational_value(known.parse(tokens))
    except Doubt:
        return None


def assigned_in(known: Knowledge, item: Item) -> dict[str, Fraction]:
    """The values in a = b = 1 and in (a, b) = (1, 2)."""
    if set(item.relations) != {"=="}:
        return {}
    names, numbers = item.sides[:-1], [item.sides[-1]] * len(item.relations)
    if len(item.sides) == 2 and (left := tuple_in(item.sides[0])) and (right := tuple_in(item.sides[1])):
        names, numbers = left[1], right[1]
    found = {
        known_as(name_in(name), known.system.parameters): _exact(known, number)
        for name, number in zip(names, numbers, strict=False)
    }
    values = {name: value for name, value in found.items() if name in known.system.parameters and value is not None}
    return values if len(values) == len(names) == len(numbers) else {}


class Examples:
    """The values in force. A change may add to the last one or replace it, so both readings are kept."""

    def __init__(self, known: Knowledge) -> None:
        self.known = known
        self.base: dict[str, Fraction] = {}
        self.changes: dict[str, Fraction] = {}
        self.accumulated: dict[str, Fraction] = {}
        self.is_active = False
        self._last: Sentence | None = None
        self._unread = ""

    def is_example(self, values: Values) -> bool:
        return bool(values) and len(values) >= min(_EXAMPLE_SIZE, len(self.known.model.system.parameters))

    def enter(self, sentence: Sentence) -> None:
        last = self._last
        if last and (sentence.section != last.section or (last.kind == "aside" and sentence.block != last.block)):
            self.is_active = bool(self.base) and bool(
                re.search("(?i)numeric|simulat|example|illustrat", sentence.heading)
            )
            self.changes, self._last, self._unread = {}, None, ""
            self.accumulated = self.accumulated if self.base else {}

    def take(self, sentence: Sentence) -> list[Item]:
        """Take the values that the sentence sets for itself and for those after it, and give their items."""
        found = {item: values for item in sentence.items if (values := assigned_in(self.known, item))}
        values = {name: value for part in found.values() for name, value in part.items()} | self._from_table(sentence)
        if (
            sum(map(len, found.values())) > len(values)
            or any(re.match(r"\s*(,|and|or|to)\s*\d", sentence.after(item)) for item in found)
            or self._has_list(sentence, found)
        ):
            self._unread = "the text gives a parameter several values at once"
            values = {
                name: value for name, value in values.items() if sum(name in part for part in found.values()) == 1
            }
        elif values:
            self._unread = ""
        elif self.is_active and sentence.has(r"\b(increas|decreas|var(y|ie)|chang|rais|lower|reduc|doubl|halv)\w*\b"):
            self._unread = "the text changes a parameter in words that were not read"
        if values and (
            self.is_example(values)
            or self.base
            or sentence.kind == "table"
            or sentence.has(r"\b(let|set|take|taking|fix|choose|put|assume|suppose|consider)\b")
        ):
            is_new = self._last is None or self._last.paragraph != sentence.paragraph
            self.changes = values if is_new else self.changes | values
            self.accumulated |= values
            if self.is_example(self.changes) or (
                not self.base.keys() & values.keys() and (self.base or sentence.kind == "table")
            ):
                self.base |= self.changes
            self._last = sentence
            self.is_active = sentence.kind != "table" or bool(
                re.search("(?i)numeric|simulat|example", sentence.heading)
            )
        return list(found)

    @staticmethod
    def _has_list(sentence: Sentence, found: Mapping[Item, Values]) -> bool:
        """As in K = 1, 2, 3."""
        pairs = zip(sentence.items, sentence.items[1:], strict=False)
        return any(
            item in found
            and not after.relations
            and printed(after.tokens)
            and re.match(r"\s*(,|and|or|to)\s*<", sentence.after(item))
            for item, after in pairs
        )

    def _from_table(self, sentence: Sentence) -> dict[str, Fraction]:
        """A row with one parameter and one number."""
        cells = [cell.strip() for cell in re.split("[&|]", sentence.text)] if sentence.kind == "table" else []
        items = [sentence.items[int(cell[1:-1])] for cell in cells if re.fullmatch(r"<\d+>", cell)]
        names = [name for item in items if (name := name_in(item.tokens)) in self.known.system.parameters]
        numbers = [Fraction(cell) for cell in cells if re.fullmatch(r"\d{0,20}\.?\d{1,20}", cell)]
        numbers += [number for item in items if (number := _exact(self.known, item.tokens)) is not None]
        return {names[0]: numbers[0]} if len(names) == len(numbers) == 1 else {}

    def candidates(self, own: Values) -> list[Values]:
        """What the values may be, the likeliest first, where a sentence or a clause has its `own`."""
        if not self.is_active and not (own and self.base and self.known.sentence.kind != "theorem"):
            return [own]
        both: list[Values] = [self.base | self.changes | dict(own), self.accumulated | dict(own)]
        return both[:1] if both[0] == both[1] else [*both]

    def settled(self, own: Values) -> Values:
        """The values for a statement that has no number by which to tell between the candidates."""
        values, *others = self.candidates(own)
        if self._unread and not own and self.is_active:
            raise Doubt(self._unread)
        if others or (self.is_example(values) and not own and self.known.sentence.has(r"\bfig")):
            raise Doubt("it is not clear which values are meant")
        if self.is_example(values) and (missing := [p for p in self.known.system.rate_parameters if p not in values]):
            raise Doubt(f"no value was found for {', '.join(missing)}")
        return values

    def _own(self, item: Item) -> list[Values]:
        """The values of the sentence, as they stand before the item, or with those just after it."""
        sentence = self.known.sentence
        sets = [assigned_in(self.known, other) for other in sentence.items]
        place = sentence.items.index(item)
        before = {name: value for part in sets[:place] for name, value in part.items()}
        after = {name: value for part in reversed(sets[place:]) for name, value in part.items()}
        return [after | before, before | after] if before.keys() & after.keys() else [after | before]

    def draft(
        self,
        item: Item,
        says: str,
        at: Equilibrium | None,
        pairs: Pairs | Callable[[Points], Pairs],
        place: Place | None = None,
    ) -> None:
        """Draft that each quantity is its printed number. `pairs` may choose the quantities by the points in hand."""
        known = self.known
        settings = [Setting((), values) for own in self._own(item) for values in self.candidates(own)]
        trials = [(setting, self._trial(at, pairs, setting)) for setting in settings]
        setting, (found, fit, is_single) = next((trial for trial in trials if trial[1][1]), trials[0])
        if not fit and (len(settings) > 1 or self._unread or (known.system.parameters and not setting.values)):
            raise Doubt(self._unread or "it is not clear which values are meant")
        that = tree.all_of(*(tree.compare(quantity, "~=", number) for quantity, number in found))
        claim = Drafted(place or item.place, says, that, at)
        if at and not is_single:
            claim.that, claim.at = tree.call("exists", tree.name(at.name), known.seen_from(at, that)), None
        known.add(claim, setting)
        known.claims[-1].about = None

    def _trial(
        self, at: Equilibrium | None, pairs: Pairs | Callable[[Points], Pairs], setting: Setting
    ) -> tuple[list[tuple[Expr, Expr]], bool, bool]:
        points = self.known.points(at, setting)
        points = points.where(points.are_positive(at.present)) if at else points
        found = [
            (self.known.seen_from(at, quantity), number)
            for quantity, number in (pairs(points) if callable(pairs) else pairs)
        ]
        needed = (
            self.known.system.rate_parameters
            if at
            else {name for quantity, _ in found for name in self.known.system.expand(quantity).names}
        )
        missing = [name for name in needed if name not in setting.values]
        holds = np.full(len(points), True)
        for quantity, number in found:
            values, (centre, unit) = points(quantity), tree.printed_interval(number) or (0, 0)
            holds &= abs(values - float(centre)) < float(unit)
            if missing and (not len(points) or np.ptp(values.real) > 1e-6 * float(unit)):
                raise Doubt(f"no value was found for {', '.join(sorted(missing))}")
        return found, bool(holds.any()), points.are_single and len(points) > 0

    def draft_eigenvalue(self, item: Item, at: Equilibrium, real: Expr, imaginary: Expr | None) -> None:
        known, trace, det = self.known, tree.call("trace"), tree.call("det")
        says, size = f"An eigenvalue at {at.name}", len(known.states)
        if size > 2:
            self._draft_root(item, says, at, real, imaginary)
            return

        def pairs(points: Points) -> list[tuple[Expr, Expr]]:
            if size == 1:
                return [(trace, real)]
            if imaginary:
                return [(trace / _TWO, real), (tree.call("sqrt", det - trace**2 / _FOUR), imaginary)]
            root = tree.call("sqrt", trace**2 - _FOUR * det)
            both = [(trace + root) / _TWO, (trace - root) / _TWO]
            return [(min(both, key=lambda value: abs(points(value - real)).min(initial=np.inf)), real)]

        self.draft(item, says, at, pairs)

    def _draft_root(self, item: Item, says: str, at: Equilibrium, real: Expr, imaginary: Expr | None) -> None:
        """A real eigenvalue is a change of sign of the characteristic polynomial. Of three, it leaves a pair."""
        known, size = self.known, len(self.known.states)
        setting = Setting((), self.settled(self._own(item)[0]))
        points = known.points(at, setting)
        points = points.where(points.are_positive(at.present))
        centre, unit = tree.printed_interval(real) or (Fraction(0), Fraction(0))
        if not self.is_example(setting.values) or not points.are_single or not len(points):
            raise Doubt("it is not clear which equilibrium, or which values, are meant")
        if imaginary is None:
            if (abs(points.eigenvalues()[0] - float(centre)) < unit).sum() > 1:
                raise Doubt("two eigenvalues are too close to be told apart")
            ends = [characteristic_polynomial(tree.decimal(centre + sign * unit), size) for sign in (-1, 1)]
            known.add(Drafted(item.place, says, tree.compare(ends[0] * ends[1], "<"), at), setting)
            return
        if size > 3:
            raise Doubt("complex eigenvalues are checked only for up to three states")
        known.add_constants(["lambda_root"], real=True)
        root = tree.name("lambda_root")
        mean = (tree.call("trace") - root) / _TWO
        height = tree.call("sqrt", tree.call("charpoly", _TWO) - _TWO * mean * root - mean**2)
        that = tree.all_of(tree.compare(mean, "~=", real), tree.compare(height, "~=", imaginary))
        known.add(Drafted(item.place, says, that, at, (tree.call("eigenvalue", root),)), setting)
