"""The local stability of each equilibrium."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..._algebra import expression as tree
from ..._algebra.expression import Expr
from ..._analysis.truth import Truth
from ..._study.exposition.accounts import Criterion, JacobianBlock
from ..._study.findings import EquilibriumFindings
from ..._typesetting.document import Block, Display, Line, Part
from ..._typesetting.line_breaking import width
from ..bibliography import GANTMACHER
from ..rows import equalities
from .decimals import numeric_result
from .jacobian import jacobian_blocks
from .writing import STABLE, Paper, equation, in_words, is_short, names, say, series, with_sign


def _criteria(blocks: Sequence[JacobianBlock]) -> list[Criterion]:
    return [criterion for block in blocks for criterion in block.criteria]


def stability_condition(paper: Paper, found: EquilibriumFindings) -> Expr | None:
    """When every eigenvalue has a negative real part."""
    if found.stable in (tree.TRUE, tree.FALSE):
        return found.stable
    return None if (account := paper.account(found)).blocks is None else account.stable


def _is_reversed(each: Criterion) -> bool:
    holds, fails = each.holds, each.fails
    if holds is None or fails is None or holds.head not in ("<", ">"):
        return False
    return fails in (Expr(holds.head, holds.args[::-1]), Expr(tree.MIRRORED[holds.head], holds.args))


def _is_saddle(blocks: Sequence[JacobianBlock]) -> bool:
    """Whether eigenvalues are known to lie on both sides of the imaginary axis, and none on it."""
    sides: set[int] = set()
    for block in blocks:
        signs = [each.sign * each.wanted for each in block.criteria]
        if len(block.states) == 2 and signs[1] < 0:
            sides |= {1, -1}
        elif (len(block.states) <= 2 and all(signs)) or set(signs) == {1}:
            sides.add(signs[0])
        else:
            return False
    return len(sides) == 2


def _verdict(paper: Paper, found: EquilibriumFindings, blocks: Sequence[JacobianBlock]) -> Line:
    criteria = _criteria(blocks)
    if any(each.sign == -each.wanted for each in criteria):
        return ["is a saddle" if _is_saddle(blocks) else "is unstable"]
    open_ones = [each for each in criteria if not each.sign]
    failing = tree.any_of(*dict.fromkeys(each.fails for each in open_ones if each.fails is not None))
    condition = stability_condition(paper, found)
    if condition == tree.TRUE:
        return [f"is {STABLE}"]
    if condition in (None, tree.FALSE):
        unstable = [] if failing == tree.FALSE else say(", and it is unstable if {it}", it=paper.condition(failing))
        return ["always has an eigenvalue whose real part is not negative", *unstable]
    assert condition is not None
    if len(open_ones) == 1 and _is_reversed(open_ones[0]):
        failing = Expr(tree.MIRRORED[condition.head], condition.args)
    if (len(open_ones) > 1 or failing.operators > 6) and all(map(_is_reversed, open_ones)):
        which = (
            "this inequality"
            if len(open_ones) == 1
            else "either inequality"
            if len(open_ones) == 2
            else "any of these inequalities"
        )
        otherwise: Line = [f", and unstable if {which} is reversed"]
    else:
        otherwise = [] if failing == tree.FALSE else say(", and unstable if {it}", it=paper.condition(failing))
    return say(f"is {STABLE} if {{it}}{{otherwise}}", it=paper.condition(condition), otherwise=otherwise)


def _evaluated(each: Criterion) -> Expr | None:
    """tr J = ... < 0, as far as its value and its sign are known."""
    shown = (
        each.value
        if each.symbol in (None, each.value)
        else each.symbol
        if each.value is None
        else equation(each.symbol, each.value)
    )
    if shown is None or (each.value is None and not each.sign):
        return None
    return with_sign(shown, each.sign) if each.sign and shown.names else shown


def _explained(each: Criterion) -> Line:
    """Why the statement has the condition that it has."""
    quantity = each.symbol or each.value
    if (
        each.sign
        or each.holds is None
        or quantity is None
        or each.holds in (with_sign(quantity, each.wanted), tree.FALSE)
    ):
        return []
    if (
        each.holds.args[1:] == (tree.ONE,)
        and each.holds.args[0].head == "name"
        and each.value
        and each.holds.args[0].text in each.value.names
    ):
        return []
    if each.symbol is None and quantity.operators <= each.holds.operators and quantity.names == each.holds.names:
        return []
    subject: Line = [with_sign(each.symbol, each.wanted)] if each.symbol else say("{it} is negative", it=quantity)
    return say("{subject} if and only if {holds}", subject=subject, holds=in_words(each.holds))


def _argument(paper: Paper, found: EquilibriumFindings, blocks: Sequence[JacobianBlock]) -> Line:
    single = [each for block in blocks if len(block.states) == 1 for each in block.criteria]
    shown = [value for each in single if (value := _evaluated(each))]
    line: list[Part] = []
    if shown:
        whole = len(single) == len(blocks)
        subject = (
            ("the eigenvalue is" if len(shown) == 1 else "the eigenvalues are")
            if whole
            else ("one eigenvalue is" if len(shown) == 1 else "the Jacobian has the eigenvalues")
        )
        values = (
            series(shown) if sum(map(width, shown)) < 30 and all(v.operators < 10 for v in shown) else [Display(shown)]
        )
        line += say(f"At {{E}} {subject} {{values}}.", E=paper.symbol(found.name), values=values)
    for block in (block for block in blocks if len(block.states) > 1):
        values = [value for each in block.criteria if (value := _evaluated(each))]
        if len(block.states) < len(paper.system.states):
            opening = say(
                " The block of {states}" if line else "At {E} the block of {states}",
                states=names(block.states),
                E=paper.symbol(found.name),
            )
            opening = [
                *opening,
                " has the trace and the determinant" if len(block.states) == len(values) == 2 else " has",
            ]
        else:
            opening = say("At {E} we have", E=paper.symbol(found.name))
        line += (
            say("{opening} {values}.", opening=opening, values=Display(values, paper.label(f"eq:block-{found.name}")))
            if values
            else []
        )
        if len(block.states) > 2:
            line += say(
                " The conditions are those of Routh and Hurwitz {source}, in the form of Liénard and Chipart.",
                source=GANTMACHER,
            )
    is_unstable = any(each.sign == -each.wanted for each in _criteria(blocks))
    if not is_unstable and (reasons := [*filter(None, map(_explained, _criteria(blocks)))]):
        line += say(" By the equilibrium equations, {reasons}.", reasons=series(reasons, ", and "))
    is_settled_later = found.stable in (tree.TRUE, tree.FALSE) and found.stable != paper.account(found).stable
    if is_settled_later or any(each.is_computed for each in _criteria(blocks)):
        line.append(
            " The signs that are not evident follow from the conditions of existence, by exact computation "
            f"({paper.certificate(f'{found.name}-stable')})."
        )
    return line


def _entries(paper: Paper, found: EquilibriumFindings, blocks: Sequence[JacobianBlock]) -> Line:
    """The names that the statement uses."""
    line: list[Part] = []
    for block in (block for block in blocks if block.entries):
        entries = equalities(block.entries)
        if is_short(*entries):
            among = (
                []
                if len(block.states) == len(paper.system.states)
                else say(" for {states}", states=names(block.states))
            )
            line += say(
                "At {E} the entries of the Jacobian{among} that are not zero are {entries}. ",
                E=paper.symbol(found.name),
                among=among,
                entries=Display(entries, paper.label(f"eq:entries-{found.name}")),
            )
        if block.coefficients:
            line += say(
                "After the leading one, the coefficients of the characteristic polynomial are {them}. ",
                them=Display(equalities(block.coefficients), paper.label(f"eq:coefficients-{found.name}")),
            )
    return line


def _result(paper: Paper, found: EquilibriumFindings) -> tuple[Line, Line] | None:
    """The statement and its proof."""
    account, symbol = paper.account(found), paper.symbol(found.name)
    if found.decimals is not None:
        return numeric_result(paper, found)
    if account.blocks is None:
        return None
    subject = say("The equilibrium {E}" if found.exists == tree.TRUE else "Where it exists, {E}", E=symbol)
    if found.is_continuum is Truth.YES:
        if found.stable_across is None:
            return None
        coordinates = dict(zip(paper.system.states, account.position.point, strict=False))
        across = found.stable_across.substitute(coordinates)
        when = [] if across == tree.TRUE else say(" if and only if {it}", it=paper.condition(across))
        rest = (
            []
            if across == tree.FALSE
            else say(" Those that are not zero all along it have negative real parts{when}.", when=when)
        )
        return say("Along the continuum {E} an eigenvalue is zero.{rest}", E=symbol, rest=rest), _argument(
            paper, found, account.blocks
        )
    return [*subject, " ", *_verdict(paper, found, account.blocks), "."], _argument(paper, found, account.blocks)


def stability_theorem(paper: Paper, families: Sequence[EquilibriumFindings]) -> Iterator[Block]:
    """One theorem, with a part for each of these equilibria."""
    results = {found.name: result for found in families if (result := _result(paper, found))}
    for found in (found for found in families if found.name not in results):
        notes = [note.partition(": ")[2] for note in found.left_out if note.startswith(("stability", "Jacobian"))]
        reason = paper.account(found).left_out or next(iter(notes), "the time ran out")
        paper.omissions.append(say("The local stability of {E}: {reason}.", E=paper.symbol(found.name), reason=reason))
    if not results:
        return
    for found in families:
        if found.name in results and (entries := _entries(paper, found, paper.account(found).blocks or ())):
            yield paper.text("{entries}", entries=entries)
    label = paper.label(f"thm:stability-{next(iter(results)) if len(families) == 1 else 'boundary'}")
    statements, proofs = zip(*results.values(), strict=True)
    opening = ["The equilibria on the boundary have the following stability."] * (len(statements) > 1)
    yield from paper.theorem(label, "", statements, proofs, opening=opening)


def local_stability(paper: Paper) -> Iterator[Block]:
    families = [found for found in paper.survey.equilibria if not paper.account(found).position.is_special]
    yield from jacobian_blocks(paper, families) if families else ()
    boundary = [
        found
        for found in families
        if not paper.symbol(found.name).text.endswith("*") and tree.ZERO in found.coordinates.values()
    ]
    for group in [boundary, *([found] for found in families if found not in boundary)]:
        yield from stability_theorem(paper, group)
