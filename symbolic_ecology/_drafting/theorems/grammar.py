"""Sentences that state a result: which condition belongs to which conclusion."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._formats.latex.tokens import Place
from ..equilibria import Equilibria
from ..knowledge import Doubt, Equilibrium, Knowledge, conjunction
from ..premises import CONDITIONAL
from ..text.sentences import Sentence
from .symbols import Symbol, SymbolReader

# The letters are those of the phrases, with S for an equilibrium, C for a condition and N for a number or a name.
_CONDITIONS = r"C(?:,?(?:&|\|i?)?,?C|,?r,?C)*"
_CLAUSE = re.compile(
    rf"[,&bmt]*(?P<lead>(?:(?:[ia@][m,]*{_CONDITIONS}|e|x|@S)[,&m]*)*t?,?)"
    r"(?P<core>(?:[STIHAUnxm@,]|(?<=S),?&(?=U?S))*?(?:P|H[AnUm]*S)"
    r"(?:[AHxn]|@S|,?&(?=[AnI]*P)|I?P|(?<=S),?IA?P|(?<=H)U*S)*)"
    rf"(?P<post>(?:,?(?:[ifou@][m,]*{_CONDITIONS}|v[NC]|e|x|A|@S)(?:,?&(?=i))?(?!,?t))*)"
)
_HEDGES = re.compile(
    rf"(?i){CONDITIONAL}|\b(whether|not|neither|nor|may|might|could|conjectur\w*|suppos\w*|assum\w*|false|claim\w*|"
    r"to (show|prove|check|ensure|make|guarantee)|would|want|need|must|require\w*|under|only|except|"
    r"for (?!all|(the|this|these) (\w+ )?(system|model|param|set|values|choice))|with (?!these|this|eigenvalue)|"
    r"large|small|high|low|enough|until|after|before|beyond|above|below|increas\w+|decreas\w+|some|certain|classical|"
    r"showed|found|direction|plane|axis|manifold|subsystem|restricted|relative|respect|region|sense|outside|inside)\b"
)


_CONSEQUENCE = re.compile(r"(?i)\b(hence|so|thus|therefore|consequently|dies?|extinct|persists?|coexist|survives?)\b")


@dataclass
class Conclusion:
    place: Place
    # None stands for the system and its solutions.
    subject: Equilibrium | None
    predicate: str
    words: str
    negated: bool = False
    always: bool = False
    given: list[Expr] = field(default_factory=list)
    # A condition that is equivalent to the conclusion, or only necessary for it.
    iff: Expr | None = None
    necessary: Expr | None = None
    # Whether it is joined with the equilibrium's existence, as in "exists and is stable if and only if".
    with_existence: bool = False
    # Whether the sentence puts no condition on it, or adds to an earlier one, so that the context may.
    leans_on_context: bool = False


def strict(condition: Expr) -> Expr:
    """Without its boundary, on which linearisation decides nothing."""
    return condition.rewrite(lambda node: Expr(node.head[0], node.args) if node.head in ("<=", ">=") else None)


def opposite(condition: Expr) -> Expr:
    """The complement, without the boundary."""
    if condition.head in ("and", "or"):
        return (tree.any_of if condition.head == "and" else tree.all_of)(*map(opposite, condition.args))
    return (
        strict(Expr(tree.NEGATED[condition.head], condition.args))
        if condition.head in tree.NEGATED
        else tree.negation(condition)
    )


class TheoremReader:
    def __init__(self, known: Knowledge, equilibria: Equilibria) -> None:
        self.known, self.equilibria = known, equilibria
        self.subjects: list[Equilibrium | None] = []
        self.last_condition: Expr | None = None
        self.symbols = SymbolReader(known, equilibria)

    def _next_clause(
        self, sentence: Sentence, symbols: list[Symbol], place: int
    ) -> tuple[re.Match[str] | None, list[Expr]]:
        """The next clause, and the conditions in what is passed over before it: a reason, or a list of equilibria."""
        letters = "".join(symbol.letter for symbol in symbols)
        starts = [start for start in range(place, len(letters)) if start == place or letters[start] in "SIT,&bti@aU"]
        # In "the cycle around E is stable", E is not what is stable.
        matches = (_CLAUSE.match(letters, start) for start in starts)
        clauses = (
            found
            for found in matches
            if found and not re.search("@S[An]*P", letters[max(found.start() - 1, 0) : found.end()])
        )
        clause = next(
            (found for found in clauses if found and not re.match("[WN]|,?&?[CX]", letters[found.end() :])), None
        )
        if clause and clause.start() > place and not re.search("[STIH]", clause[0]):
            clause = None
        skipped = symbols[place : clause.start() if clause else None]
        if skipped and not _can_be_passed_over(
            sentence, skipped, symbols[clause.start()] if clause else None, letters[:place][-1:]
        ):
            words = " ".join([symbol.phrase.found[0] for symbol in symbols[place:] if symbol.letter == "W"][:4])
            doubt = next((symbol.doubt for symbol in symbols[place:] if symbol.doubt), "")
            raise Doubt(
                doubt or (f"the words '{words}' were not understood" if words else "its grammar was not understood")
            )
        if named := {symbol.value for symbol in skipped if isinstance(symbol.value, Equilibrium)}:
            self.subjects = [named.pop()] if len(named) == 1 else []
        return clause, [symbol.value for symbol in skipped if isinstance(symbol.value, Expr) and symbol.letter == "C"]

    def conclusions(self, sentence: Sentence) -> list[Conclusion]:
        symbols, premises = self.symbols.read(sentence, self.subjects)
        letters = "".join(symbol.letter for symbol in symbols)
        found: list[Conclusion] = []
        place, lead = 0, list[Expr]()
        while letters[place:].strip(",&b"):
            clause, reasons = self._next_clause(sentence, symbols, place)
            if clause is None:
                break
            premises += reasons
            stop = clause.end()
            if clause["lead"] and re.match(",?[SIT]", letters[stop:]) and (cut := clause["post"].rfind(",i")) >= 0:
                stop = clause.start("post") + cut
            opening = symbols[clause.start("lead") : clause.end("lead")]
            if any(symbol.letter in "Ce" for symbol in opening):
                conditions = self._conditions(opening)[0]
                premises += conditions if opening[0].letter == "a" else []
                lead = [*lead * ("m" in letters[place : clause.end("lead")]), *conditions]
            named = [e for s in opening if isinstance(e := s.about or s.value, Equilibrium)]
            self.subjects = [named[-1]] if named else self.subjects
            new = self._clause(
                sentence,
                symbols[clause.start("core") : clause.end("core")],
                symbols[clause.start("post") : stop],
                found,
            )
            for conclusion in new:
                conclusion.leans_on_context = "m" in letters or not (
                    lead or conclusion.given or conclusion.iff or conclusion.necessary or conclusion.always or premises
                )
                itself = tree.call("exists", tree.name(conclusion.subject.name if conclusion.subject else ""))
                conclusion.given = [part for part in (*premises, *lead, *conclusion.given) if part != itself]
            found, place = found + new, stop
        for conclusion in found if len({conclusion.words for conclusion in found}) == 1 else ():
            conclusion.place = sentence.place
        return found

    def _conditions(self, symbols: list[Symbol]) -> list[list[Expr]]:
        """The conditions, and once more for each that is put in other words."""
        alternatives: list[list[Expr]] = [[]]
        rephrased: list[tuple[Expr, Expr]] = []
        letters = "".join(symbol.letter for symbol in symbols)
        if re.search(r"C\|C", letters) and "&" in letters:
            raise Doubt("it mixes 'and' with 'or'")
        for place, symbol in enumerate(symbols):
            value = symbol.value
            if symbol.letter == "e":
                if self.last_condition is None:
                    raise Doubt("it is not clear what 'otherwise' refers to")
                alternatives[-1].append(opposite(self.last_condition))
            elif isinstance(value, Expr) and re.search("r,?$", letters[:place]):
                rephrased.append((alternatives[-1][-1], value))
            elif isinstance(value, Expr):
                if alternatives[-1] and (
                    "|" in letters[:place].rpartition("C")[2] or ("|" in letters and "&" not in letters)
                ):
                    alternatives.append([])
                moving = re.search(r"<(\d+)>", symbols[place - 1].phrase.found[0]) if symbol.letter == "N" else None
                varied = moving and self.known.read(self.known.sentence.items[int(moving[1])].tokens)
                alternatives[-1].append(tree.compare(varied, "==", value) if varied else value)
        found = alternatives[0] if len(alternatives) == 1 else [Expr("or", tuple(map(conjunction, alternatives)))]
        if found and "e" not in letters:
            self.last_condition = conjunction(found)
        return [found, *([new if part is old else part for part in found] for old, new in rephrased if old in found)]

    def _referents(self, core: list[Symbol], earlier: list[Conclusion]) -> list[Equilibrium | None]:
        pronoun = next((symbol.phrase.found[0].lower() for symbol in core if symbol.letter == "I"), "")
        if re.search("last|latter|first|former", pronoun):
            return self.subjects[-1:] if re.search("last|latter", pronoun) else self.subjects[:1]
        is_plural = pronoun in ("they", "both of them") or (bool(earlier) and not pronoun)
        return self.subjects if is_plural or len(self.subjects) == 1 else []

    def _clause(
        self, sentence: Sentence, core: list[Symbol], post: list[Symbol], earlier: list[Conclusion]
    ) -> list[Conclusion]:
        letters, marks = "".join(s.letter for s in core), "".join(s.letter for s in post)
        named: list[Equilibrium | None] = [s.value for s in (*core, *post) if isinstance(s.value, Equilibrium)]
        is_new_subject = bool(named) or "T" in letters
        if re.search("S,?IA?P", letters) and not re.search(
            r"(?i)\b(exist|are)\b", sentence.text[core[0].phrase.found.start() : core[-1].phrase.found.end()]
        ):
            named = named[-1:]
        is_of_system = "T" in letters or (re.search("^H|PH", letters) and "I" not in letters)
        self.subjects = list(dict.fromkeys(named)) or ([None] if is_of_system else self._referents(core, earlier))
        if not self.subjects:
            raise Doubt("it is not clear which equilibrium is meant")
        if any(symbol.phrase.predicate == "transcritical" for symbol in core):
            # Where two equilibria cross, only the one with fewer states present exists as it is described.
            self.subjects = [min(self.subjects, key=lambda subject: len(subject.present) if subject else 0)]
        if len(set(marks) & set("ifou")) > 1 and not re.fullmatch(r"[^ou]*", marks):
            raise Doubt("its grammar was not understood")
        cut = marks.rfind("i") if "f" in marks and "i" in marks[marks.index("f") :] else len(marks)
        first = marks.index("f") if "f" in marks else 0
        side = self._conditions([*post[:first], *post[cut:]])[0] if first or cut < len(marks) else []
        found: list[Conclusion] = []
        for conditions in self._conditions(post[first:cut]):
            predicates = list(_predicates(sentence, core, "A" in marks))
            is_joint = (
                "f" in marks
                and len(predicates) == 2
                and predicates[0].predicate == "exists"
                and not predicates[0].always
            )
            for template in predicates[is_joint:]:
                for subject in self.subjects:
                    conclusion = Conclusion(
                        template.place,
                        subject,
                        template.predicate,
                        template.words,
                        template.negated,
                        template.always,
                        list(side),
                        with_existence=is_joint,
                    )
                    if conditions and not (template.always and template is not predicates[-1]):
                        _attach(
                            conclusion, conditions, "i" if len(predicates) > 1 + is_joint and "f" in marks else marks
                        )
                    found.append(conclusion)
        _share(found, earlier, is_new_subject=is_new_subject)
        return found


def _can_be_passed_over(sentence: Sentence, skipped: list[Symbol], following: Symbol | None, previous: str) -> bool:
    """Whether these words, before a clause or after the last one, can neither limit a conclusion nor be part of one."""
    is_first, is_after_condition = not previous, previous == "C"
    end = following.phrase.found.start() if following else skipped[-1].phrase.found.end()
    text = sentence.text[0 if is_first else skipped[0].phrase.found.start() : end]
    letters = {symbol.letter for symbol in skipped if symbol.phrase.predicate != "positive"}
    # After a condition, "and ..." may be another one, in words.
    if skipped[0].letter == "&" and is_after_condition and not _CONSEQUENCE.search(text):
        return False
    if _HEDGES.search(text) or following is None:
        return not _HEDGES.search(text) and not is_first and letters.isdisjoint("PCXN")
    is_object = re.search(r"(?i)\b(of|at|to|from|near|around|on|in|than|about)\s+(the\s+)?(\w+\s+){0,2}$", text)
    if is_object and following.letter in "SIT" and not text.endswith("that "):
        return False
    is_reason = bool(re.match(r"(?i)\W*(since|because|as)\b", text))
    return is_reason or (letters.isdisjoint("PXN") and (is_first or "C" not in letters))


def _predicates(sentence: Sentence, core: list[Symbol], always: bool) -> Iterator[Conclusion]:
    letters = "".join(symbol.letter for symbol in core)
    start = 0
    for found in re.finditer(r"H[AnU]*S|P", letters):
        symbol, before = core[found.end() - 1], letters[start : found.end()]
        predicate = symbol.phrase.predicate or "has"
        if predicate in ("has", "exists") and ("U" in before or "unique" in symbol.phrase.found[0]):
            predicate = "unique"
        words = symbol.phrase.found[0] if found[0] == "P" else "exists"
        yield Conclusion(
            sentence.places[symbol.phrase.found.start()], None, predicate, words, "n" in before, always or "A" in before
        )
        start = found.end()


def _attach(conclusion: Conclusion, conditions: list[Expr], marks: str) -> None:
    if "f" in marks:
        conclusion.iff = conjunction(conditions)
    elif "o" in marks:
        conclusion.necessary = conjunction(conditions)
    else:
        conclusion.given += [opposite(conjunction(conditions))] if "u" in marks else conditions


def _share(new: list[Conclusion], earlier: list[Conclusion], *, is_new_subject: bool) -> None:
    """A condition at the end may be meant for all before it, and one for existence for all that follows."""
    for conclusion in new[:1]:
        for other in earlier:
            if other.leans_on_context and not other.always and (conclusion.given or conclusion.iff):
                other.given += conclusion.given or [conclusion.iff or tree.TRUE]
                other.leans_on_context = False
    for conclusion in new:
        for other in earlier:
            if (
                other.predicate in ("exists", "has", "unique")
                and not other.negated
                and other.subject is conclusion.subject
                and not is_new_subject
                and conclusion.predicate != "exists"
            ):
                conclusion.given += other.given
