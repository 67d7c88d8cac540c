"""Expression trees as text: the claim language itself, and the base of the other notations."""

from __future__ import annotations

from .expression import COMPARISONS, FALSE, TRUE, Expr

_BINDING = {"or": 1, "and": 2, "not": 3, "sum": 5, "minus": 6, "product": 7, "inverse": 7, "power": 8}
_COMPARISON, _ATOM = 4, 9
# Calls that only a report makes, to show the equations of each kind of model.
_IN_EQUATIONS = {
    "#at": "{}({})",
    "#indexed": "{}[{}]",
    "#caputo": "D^{} {}",
    "#laplacian": "laplacian({})",
    "#partial": "d{}/dt",
}


class Notation:
    """Writes text that the parser reads back with the same meaning. Subclasses change the spelling."""

    times = "*"
    minus = "-"

    def __call__(self, node: Expr) -> str:
        match node.head:
            case "number":
                return node.text
            case "name":
                return self.name(node.text)
            case "call":
                return self.call(node)
            case "sum":
                return self._sum(node.args)
            case "minus":
                return self.minus + self.operand(node.args[0], "product")
            case "product":
                return self.product(node.args)
            case "inverse":
                return self.product((node,))
            case "power":
                return self.power(*node.args)
            case "not":
                return "not " + self.operand(node.args[0], "power")
            case "and" | "or":
                return self._connective(node)
        return self(node.args[0]) + self._comparison_tail(node)

    def name(self, text: str) -> str:
        return text

    def relation(self, head: str) -> str:
        return head

    def call(self, node: Expr) -> str:
        if node.text in _IN_EQUATIONS:
            return _IN_EQUATIONS[node.text].format(*map(self, node.args))
        if node.text == "pi":
            return self.name("pi")
        return f"{node.text}({', '.join(map(self, node.args))})"

    def power(self, base: Expr, exponent: Expr) -> str:
        return f"{self.operand(base, 'atom')}^{self.operand(exponent, 'atom')}"

    def product(self, factors: tuple[Expr, ...]) -> str:
        text = ""
        for factor in factors:
            if factor.head == "inverse":
                text = f"{text or 1}/{self.operand(factor.args[0], 'power')}"
            else:
                text += (self.times if text else "") + self.operand(factor, "power")
        return text

    def operand(self, node: Expr, place: str) -> str:
        """`node`, in brackets if it binds less tightly than a `place` does."""
        head = self.reads_as(node)
        binding = _COMPARISON if head in COMPARISONS else _BINDING.get(head, _ATOM)
        return self.bracket(self(node)) if binding < _BINDING.get(place, _ATOM) else self(node)

    def reads_as(self, node: Expr) -> str:
        """The kind of node that the written form looks like, which decides its brackets."""
        return node.head

    def bracket(self, text: str) -> str:
        return f"({text})"

    def constant(self, truth: bool) -> str:
        return "0 == 0" if truth else "0 == 1"

    def _sum(self, terms: tuple[Expr, ...]) -> str:
        text = self(terms[0])
        for term in terms[1:]:
            sign, term = (self.minus, term.args[0]) if term.head == "minus" else ("+", term)
            text += f" {sign} {self.operand(term, 'product')}"
        return text

    def _comparison_tail(self, node: Expr) -> str:
        return f" {self.relation(node.head)} {self(node.args[1])}"

    def _connective(self, node: Expr) -> str:
        if node in (TRUE, FALSE):
            return self.constant(node == TRUE)
        text = self.operand(node.args[0], "not")
        for before, clause in zip(node.args, node.args[1:], strict=False):
            chained = {before.head, clause.head} <= {"<", "<="} and before.args[1] == clause.args[0]
            if chained and node.head == "and":
                text += self._comparison_tail(clause)
            else:
                text += f" {self.relation(node.head)} {self.operand(clause, 'not')}"
        return text


as_text = Notation()
