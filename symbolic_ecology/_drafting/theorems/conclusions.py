"""The claim that a conclusion makes."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._algebra.notation import as_text
from ..._language.expressions import NAME, parse
from ..equilibria import Equilibria
from ..examples import Examples
from ..knowledge import Doubt, Drafted, Equilibrium, Knowledge, Setting, conjunction, face_of
from ..premises import Premises
from .grammar import Conclusion, strict

_LOCAL = {
    "stable": "stable()",
    "unstable": "unstable()",
    "saddle": "saddle()",
    "stable_node": "stable() and not spirals()",
    "stable_focus": "stable() and spirals()",
}
_PLANAR = {
    "unstable_node": "trace() > 0 and det() > 0 and not spirals()",
    "unstable_focus": "trace() > 0 and spirals()",
    "source": "trace() > 0 and det() > 0",
    "centre": "trace() == 0 and det() > 0",
}
_BY_STATES = {1: {"source": "trace() > 0"}, 2: _PLANAR, 3: {"source": "trace() > 0 and det() > 0 and hurwitz(2) < 0"}}
_ORBITS = {
    "bounded": "bounded()",
    "permanent": "permanent()",
    "positive": "invariant()",
    "cycle": "cycle()",
    "stable_cycle": "stable_cycle()",
}
_BIFURCATIONS = ("hopf", "transcritical", "saddle_node", "pitchfork")
_SAYS = {
    "stable": "is locally asymptotically stable",
    "globally_stable": "is globally asymptotically stable",
    "unstable": "is unstable",
    "centre": "is a centre of the linearisation",
    "nonhyperbolic": "is not hyperbolic",
    "exists": "exists",
    "unique": "exists and is unique",
    "bounded": "has only bounded solutions",
    "permanent": "is permanent",
    "positive": "keeps its solutions non-negative",
    "cycle": "has a periodic orbit",
    "stable_cycle": "has a stable periodic orbit",
    **{name: f"has a {name.replace('_', '-').replace('hopf', 'Hopf')} bifurcation" for name in _BIFURCATIONS},
}


def _clauses(conditions: list[Expr]) -> list[Expr]:
    return [clause for condition in conditions for clause in tree.operands(condition, "and")]


class Conclusions:
    def __init__(self, known: Knowledge, equilibria: Equilibria, examples: Examples, premises: Premises) -> None:
        self.known, self.equilibria, self.examples, self.premises = known, equilibria, examples, premises

    def draft(self, conclusion: Conclusion) -> None:
        known, subject = self.known, conclusion.subject
        predicate = (
            "exists"
            if conclusion.predicate == "has" or (conclusion.predicate == "positive" and subject)
            else conclusion.predicate
        )
        if (
            conclusion.predicate == "has"
            and conclusion.leans_on_context
            and not conclusion.negated
            and known.sentence.kind != "theorem"
        ):
            return
        if conclusion.words.lower().startswith(("loses", "changes")):
            conditions = _clauses([*conclusion.given, *filter(None, [conclusion.iff])])
            if not any(clause.head == "==" for clause in conditions):
                if conclusion.words[0] == "c" or conclusion.leans_on_context:
                    raise Doubt("it is not clear where the stability changes")
                predicate = "unstable"
        conclusion = replace(conclusion, predicate=predicate, given=list(conclusion.given))
        setting = self._setting(conclusion)
        says = _SAYS.get(predicate, f"is a{'n' * (predicate[0] == 'u')} {predicate.replace('_', ' ')}")
        claim = Drafted(
            conclusion.place, "", tree.TRUE, given=tuple(conclusion.given), iff=conclusion.iff, about=subject
        )
        if predicate in _ORBITS:
            is_had = re.search(r"(?i)\b(ha(s|ve)|there|admits?|possess\w*|exhibits|exists?)\b", known.sentence.text)
            if (subject and "cycle" not in predicate) or ("cycle" in predicate and not is_had):
                raise Doubt("its grammar was not understood")
            claim.that, claim.about, subject = parse(_ORBITS[predicate]), None, None
        elif predicate in _BIFURCATIONS:
            subject = self._bifurcation(claim, conclusion, setting)
            claim.about = claim.at
        elif subject is None:
            raise Doubt("it is not clear which equilibrium is meant")
        elif predicate in ("exists", "unique"):
            self._existence(claim, conclusion, subject)
        else:
            self._stability(claim, conclusion, subject, setting)
        is_global = claim.at is None or predicate == "globally_stable"
        if is_global and any(map(known.has_bare_states, (*claim.given, claim.iff or tree.TRUE))):
            raise Doubt("a condition is about the states, and not the parameters")
        if conclusion.negated:
            claim.that, says = tree.negation(claim.that), f"never {says}" if says[:3] != "is " else f"is not {says[3:]}"
        if conclusion.necessary:
            claim.given, claim.that = (*claim.given, claim.that), conclusion.necessary
        link = (
            " if and only if"
            if claim.iff
            else " only if"
            if conclusion.necessary
            else " if"
            if conclusion.given
            else ""
        )
        claim.says = (
            f"{subject.name if subject else 'The system'} {says}{link and link + ' the stated condition holds'}"
        )
        known.add(claim, setting)

    def _setting(self, conclusion: Conclusion) -> Setting:
        """Conditions such as K = 5 become values."""
        known, own = self.known, {}
        self.premises.note_negative_parameters(tree.all_of(*conclusion.given))
        for clause in _clauses(conclusion.given):
            value = tree.rational_value(clause.args[1]) if clause.head == "==" else None
            if (
                value is not None
                and clause.args[0].text in known.system.parameters
                and conclusion.predicate not in _BIFURCATIONS
            ):
                own[clause.args[0].text] = value
                conclusion.given = [other for other in _clauses(conclusion.given) if other != clause]
        setting = self.premises.setting(
            [*conclusion.given, *filter(None, [conclusion.iff])], with_recent=conclusion.leans_on_context
        )
        if setting.doubt:
            raise Doubt(setting.doubt)
        if known.sentence.kind == "theorem":
            return Setting(setting.premises, own)
        varied = {name for part in (*conclusion.given, conclusion.iff or tree.TRUE) for name in part.names}
        values = self.examples.settled(own) if not varied else self.examples.candidates(own)[0]
        if not self.examples.is_example(values):
            return Setting(setting.premises, values)
        if missing := set(known.system.rate_parameters) - values.keys() - varied:
            raise Doubt(f"no value was found for {', '.join(sorted(missing))}")
        if conclusion.predicate not in _BIFURCATIONS and any(
            node.head == "number" and "." in node.text
            for part in (*conclusion.given, conclusion.iff or tree.TRUE)
            for node in known.system.expand(part).walk()
        ):
            if conclusion.iff:
                raise Doubt("its threshold is a rounded number")
            conclusion.given = [part.rewrite(_with_margin) for part in conclusion.given]
        return Setting((), {name: value for name, value in values.items() if name not in varied})

    def _existence(self, claim: Drafted, conclusion: Conclusion, subject: Equilibrium) -> None:
        """Authors let an equilibrium exist where it meets the boundary, and the language does not."""
        claim.that = tree.call("exists", tree.name(subject.name))
        if conclusion.negated and subject.is_generic:
            claim.about = None
        if conclusion.predicate == "unique":
            claim.that = tree.compare(tree.call("count", face_of(subject, self.known.system)), "==", tree.ONE)
        if not conclusion.negated:
            claim.given, claim.iff = tuple(map(strict, claim.given)), claim.iff and strict(claim.iff)
        points = self.known.points(subject, Setting())
        if (
            not subject.stated
            and not points.are_continuum
            and sum(e.present == subject.present for e in set(self.known.equilibria.values())) == 1
        ):
            claim.about = None
        if subject.selectors and claim.iff:
            # Where two equilibria meet, the formula still gives one.
            claim.given += tuple(
                tree.compare(c.args[0], "!=", c.args[1]) for c in _clauses([claim.iff]) if c.head in "<>"
            )

    def _stability(self, claim: Drafted, conclusion: Conclusion, subject: Equilibrium, setting: Setting) -> None:
        known, predicate = self.known, conclusion.predicate
        claim.at = subject
        eigenvalues = known.points(subject, setting).eigenvalues()
        if len(eigenvalues) and not np.isfinite(eigenvalues).any():
            raise Doubt("the model has no Jacobian there")
        if predicate == "nonhyperbolic" and len(known.states) < 4:
            claim.that = parse("det() == 0 or hopf()")
            return
        is_degenerate = len(eigenvalues) and (abs(eigenvalues.real).min(axis=1) < 1e-7).all()
        is_borderline = any(clause.head == "==" for clause in _clauses([*claim.given, *setting.premises]))
        if predicate == "globally_stable":
            claim.that = parse("globally_stable()")
            if (is_degenerate and "stable" not in conclusion.words.lower()) or (
                is_degenerate and (abs(eigenvalues).min(axis=1) < 1e-7).all()
            ):
                raise Doubt("an eigenvalue is always zero there, so the text may mean a constraint that was not read")
            return
        if predicate != "centre" and (
            is_borderline
            or (is_degenerate and not (predicate == "unstable" and (eigenvalues.real.max(axis=1) > 1e-7).all()))
        ):
            raise Doubt("the linearisation does not decide stability there")
        meanings = _LOCAL | _BY_STATES.get(len(known.states), {})
        if predicate not in meanings:
            raise Doubt(f"'{conclusion.words}' is not checked for {len(known.states)} states")
        claim.that = parse(meanings[predicate])
        claim.given, claim.iff = tuple(map(strict, claim.given)), claim.iff and strict(claim.iff)
        if (subject.selectors or (predicate == "saddle" and len(known.states) > 2)) and not claim.iff:
            claim.given += (parse("det() != 0"),)
        if conclusion.with_existence:
            claim.that, claim.at = tree.call("exists", tree.name(subject.name), claim.that), None

    def _boundary_point(self, conclusion: Conclusion) -> Equilibrium | None:
        """The only equilibrium that the interior one can meet, if the text does not say which it is."""
        known = self.known
        found = {
            e for e in known.equilibria.values() if e.present != known.states and (e.present or len(known.states) == 1)
        }
        # With an outflow the origin may meet the boundary equilibrium too, so the condition must tell them apart.
        equations = tuple(clause for clause in _clauses(conclusion.given) if clause.head == "==")
        names = {name for equation in equations for name in known.system.expand(equation).names}
        absent = [known.system.expand(known.system.rates[s]) for e in found for s in known.states if s not in e.present]
        return (
            found.pop()
            if len(found) == 1
            and (len(known.states) == 1 or any(names & (rate.names - set(known.states)) for rate in absent))
            else None
        )

    def _bifurcation(self, claim: Drafted, conclusion: Conclusion, setting: Setting) -> Equilibrium:
        known, word = self.known, conclusion.predicate
        conditions = [*conclusion.given, *filter(None, [conclusion.iff])]
        equations = [c for c in _clauses(conditions) if c.head in ("==", "~=")]
        varied = [c.args[0] for c in equations if c.args[0].text in known.system.parameters]
        if equations and not varied and word == "transcritical":
            # At R_0 = 1, any parameter that R_0 has just once unfolds it.
            text = as_text(known.system.expand(equations[-1]))
            varied = [
                tree.name(name) for name in known.system.rate_parameters if re.findall(NAME, text).count(name) == 1
            ][:1]
        if not equations or conclusion.negated or (word != "hopf" and not varied):
            raise Doubt("the value of the parameter at which it occurs was not found")
        anywhere = Equilibrium("An interior equilibrium", known.states) if word == "saddle_node" else None
        subject = conclusion.subject or anywhere or (self.equilibria.on(known.states) if word == "hopf" else None)
        claim.that = tree.call(word, *varied[-1:] * (word != "hopf"))
        if sign := {"sup": "<", "sub": ">"}.get(conclusion.words[:3].lower()):
            claim.that = tree.all_of(claim.that, tree.compare(tree.call("lyapunov_coefficient"), sign))
        if word == "transcritical" and (subject is None or subject.present == known.states) and not known.has_rivals:
            subject = self._boundary_point(conclusion)
        if word == "transcritical" and (subject is None or subject.present == known.states):
            # The interior equilibrium is on the boundary when the two meet.
            raise Doubt("it is not clear at which boundary equilibrium it occurs")
        subject = subject or self.equilibria.on(known.states)
        number = known.system.expand(equations[-1].args[1])
        if tree.printed_interval(number) and varied and self.examples.is_example(setting.values):
            there = tree.call("exists", face_of(subject, known.system), claim.that)
            claim.that = tree.call("for_some", varied[-1], tree.all_of(tree.compare(varied[-1], "~=", number), there))
            claim.given, claim.iff = (), None
        elif any(clause.head == "~=" for clause in equations):
            raise Doubt("it is not clear which values are meant")
        elif word == "saddle_node":
            claim.that = tree.call("exists", face_of(subject, known.system), claim.that)
            claim.given = (*conditions, tree.call("exists", face_of(subject, known.system)))
            claim.iff = None
        else:
            claim.at, claim.given, claim.iff = subject, (conjunction(conditions),), None
        return subject


def _with_margin(node: Expr) -> Expr | None:
    """K < 4.57 speaks of a threshold that is known only to its last digit."""
    if node.head not in ("<", "<=", ">", ">="):
        return None
    sides = list(node.args)
    for place, side in enumerate(sides):
        if (interval := tree.printed_interval(side)) and "." in (side.text or side.args[0].text):
            is_upper = (node.head[0] == "<") == (place == 1)
            sides[place] = tree.decimal(interval[0] + interval[1] * (-1 if is_upper else 1))
    return node.with_args(sides)
