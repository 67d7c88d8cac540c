"""Pontryagin's conditions with the entries of the Jacobian left as names, which keeps them to a few lines."""

from __future__ import annotations

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._algebra.matrix import determinant, submatrix, with_column
from ..._algebra.rational import RationalFunction
from ..._algebra.shaping import short_form
from ..._analysis.control.pontryagin import Hamiltonian
from .accounts import Stationarity, entry_name
from .glossary import Glossary

# With more costates to eliminate, the adjoint equations themselves are the shorter statement.
_MOST_ELIMINATED = 2


def stationarity(glossary: Glossary, hamiltonian: Hamiltonian) -> Stationarity:
    """H = profit + sum(lambda_i f_i), so that lambda_i' = delta lambda_i - sum(J_ji lambda_j) - d profit/dx_i."""
    flow, letters = hamiltonian.flow, glossary.names.letters
    size = len(flow.states)
    costates = [tree.name(f"{letters['costate']}_{index}") for index in range(1, size + 1)]

    def short(value: RationalFunction) -> Expr:
        return glossary.matched(glossary.reworded(flow.written(value))) if value else tree.ZERO

    def linear(coefficients: list[Expr], constant: Expr) -> Expr:
        return tree.add(*(c * name for c, name in zip(coefficients, costates, strict=True) if c != tree.ZERO), constant)

    def slope(variable: str) -> tuple[list[RationalFunction], RationalFunction]:
        rates = [flow.derivative(rate, variable).value for rate in flow.rates.values()]
        return rates, flow.derivative(hamiltonian.profit, variable).value

    discount = RationalFunction.variable("#discount")
    rate = {"#discount": short(hamiltonian.discount.value)}
    # delta I - J^T
    matrix = [
        [
            discount * int(i == j)
            - RationalFunction.variable(entry_name(letters["jacobian"], j, i, size)) * int(bool(flow.jacobian[j][i]))
            for j in range(size)
        ]
        for i in range(size)
    ]
    gains = [short(slope(state)[1]) for state in flow.states]
    rows = [[short_form(entry).substitute(rate) for entry in row] for row in matrix]
    adjoint = {
        name.text: _own_term_first(linear(row, -gain), name)
        for name, row, gain in zip(costates, rows, gains, strict=True)
    }
    slopes, prices, pivots, equations = {}, {}, [], []
    for control in hamiltonian.controls:
        effects, direct = slope(control)
        slopes[control] = tree.add(short(direct), linear([*map(short, effects)], tree.ZERO))
        affected = [index for index, effect in enumerate(effects) if effect]
        if len(affected) == 1 and affected[0] not in prices:
            prices[affected[0]] = short(-direct / effects[affected[0]])
            pivots += (
                [] if hamiltonian.facts.known_sign(effects[affected[0]].numerator) else [short(effects[affected[0]])]
            )
        else:
            equations.append(tree.compare(slopes[control], "=="))
    free = [index for index in range(size) if index not in prices]
    if not prices or len(free) > _MOST_ELIMINATED:
        free = []
    for index in (index for index in range(size) if index not in free):
        # The Schur complement of the block of the free costates, by bordered determinants.
        order = [*free, index]
        pivot = determinant(submatrix(matrix, free)) if free else RationalFunction.of(1)
        symbols = [RationalFunction.variable(f"#gain {i}") * int(gains[i] != tree.ZERO) for i in order]
        meanings = rate | {f"#gain {i}": gains[i] for i in order}

        def reduced(
            column: list[RationalFunction],
            order: list[int] = order,
            pivot: RationalFunction = pivot,
            meanings: dict[str, Expr] = meanings,
        ) -> Expr:
            value = determinant(with_column(submatrix(matrix, order), len(order) - 1, column)) / pivot
            return tree.regrouped((short_form(column[-1]) + short_form(value - column[-1])).substitute(meanings))

        coefficients = [tree.ZERO if j in free else reduced([matrix[i][j] for i in order]) for j in range(size)]
        equations.append(
            tree.compare(_own_term_first(linear(coefficients, tree.ZERO), costates[index]), "==", reduced(symbols))
        )
    pivots += [short_form(determinant(submatrix(matrix, free))).substitute(rate)] if free else []
    fields = (tree.name(f"{letters['field']}_{index}") for index in range(1, size + 1))
    whole = tree.add(hamiltonian.control.profit, *(name * field for name, field in zip(costates, fields, strict=True)))
    named = {costates[index].text: price for index, price in sorted(prices.items())}
    return Stationarity(whole, adjoint, slopes, named, tuple(equations), tuple(pivots))


def _own_term_first(total: Expr, name: Expr) -> Expr:
    return tree.add(*sorted(tree.operands(total, "sum"), key=lambda term: name.text not in term.names))
