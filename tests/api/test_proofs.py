"""Proofs built a step at a time."""

import pytest

import symbolic_ecology as se


def test_a_false_step_has_a_witness_and_cannot_be_used(rosenzweig):
    proof = se.Proof(rosenzweig, at="coexistence")
    witness = proof.prove("trace", "trace() < 0").witness
    capacity, half, prey = (witness[symbol] for symbol in rosenzweig.symbols("K h x"))
    assert capacity >= half + 2 * prey  # Left of the hump of the prey's nullcline.
    with pytest.raises(se.InputError, match="no step named 'trace'"):
        proof.prove("theorem", "stable()", using="trace")
    assert proof.assume("K < h + 2*x").prove("trace", "trace() < 0")
    assert proof.prove("det", se.word("det") > 0)
    assert proof.prove("theorem", "stable()", using=["trace", "det"])
    assert repr(proof).splitlines()[1:] == [
        "Assume K < h + 2*x.",
        "trace: trace() < 0.",
        "det: det() > 0.",
        "theorem: stable(), by trace and det.",
    ]


def test_a_cell_can_be_run_again_but_a_name_keeps_its_meaning(rosenzweig):
    proof = se.Proof(rosenzweig)
    for _ in range(2):
        assert proof.assume("x > K").prove("falls", "rate(x) < 0")
    assert len(repr(proof).splitlines()) == 2
    with pytest.raises(se.InputError, match="already the step"):
        proof.prove("falls", "x > 0")


def test_contradictory_assumptions_prove_nothing(rosenzweig):
    proof = se.Proof(rosenzweig).assume("K < h", "h < K")
    assert proof.prove("anything", "x > 1").status == "vacuous"
    assert "anything" not in repr(proof)


@pytest.mark.parametrize(
    ("at", "lemma", "false_goal"),
    [(None, "1/(x - 1)^2 > 0", "x != 1"), ("coexistence", "frequency() > 0", "hopf()")],
)
def test_a_lemma_cannot_hide_the_points_that_it_leaves_out(rosenzweig, at, lemma, false_goal):
    proof = se.Proof(rosenzweig, at)
    assert proof.prove("lemma", lemma)
    with pytest.raises(se.InputError, match="leave out points"):
        proof.prove("goal", false_goal, using="lemma")
    assert proof.assume(false_goal).prove("goal", "x > 0", using="lemma")


def test_an_unknown_name_is_refused_at_once(rosenzweig):
    with pytest.raises(se.InputError, match="zeta"):
        se.Proof(rosenzweig).assume("zeta > 1")
    with pytest.raises(se.InputError, match="nowhere"):
        se.Proof(rosenzweig, at="nowhere")
