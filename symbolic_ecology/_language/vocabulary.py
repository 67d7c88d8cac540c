"""The functions and words of the claim language, and what each takes and gives."""

from __future__ import annotations

from dataclasses import dataclass

from .._algebra.expression import TRIGONOMETRIC


@dataclass(frozen=True)
class Signature:
    """`takes` lists the kind of each argument. The last may end in ? (optional), and one in + (one or more).

    The kinds are number, condition, state, parameter, variable (either of those, or a costate),
    index (1 to the number of states) and equilibria (a name from [equilibria], or a condition).
    """

    gives: str
    takes: tuple[str, ...] = ()
    topic: str = "algebra"

    def kinds(self, count: int) -> list[str] | None:
        """The kind of each of this many arguments, or None if that is not a number that the word takes."""
        spare = count - len(self.takes)
        repeats = [1 + spare if take[-1] == "+" and spare > 0 else 1 for take in self.takes]
        found = [take.rstrip("?+") for take, times in zip(self.takes, repeats, strict=True) for _ in range(times)]
        return found[:count] if len(found) == count or (spare == -1 and self.takes[-1][-1] == "?") else None


def _words(topic: str, **words: str) -> dict[str, Signature]:
    split = {name: text.partition("->") for name, text in words.items()}
    return {name: Signature(gives.strip(), tuple(takes.split()), topic) for name, (takes, _, gives) in split.items()}


SIGNATURES = {
    **_words(
        "algebra",
        sqrt="number -> number",
        exp="number -> number",
        log="number -> number",
        abs="number -> number",
        **dict.fromkeys(TRIGONOMETRIC, "number -> number"),
        min="number number+ -> number",
        max="number number+ -> number",
        pi="-> number",
        diff="number variable+ -> number",
    ),
    **_words(
        "local analysis",
        rate="number -> number",
        along="number parameter -> number",
        jacobian="state state -> number",
        trace="-> number",
        det="-> number",
        charpoly="index -> number",
        hurwitz="index -> number",
        eigenvalue="number -> condition",
        stable="-> condition",
        unstable="-> condition",
        saddle="-> condition",
        spirals="-> condition",
        exists="equilibria condition? -> condition",
        count="equilibria -> number",
    ),
    **_words(
        "bifurcations",
        hopf="-> condition",
        frequency="-> number",
        lyapunov_coefficient="-> number",
        lyapunov_number="-> number",
        saddle_node="parameter -> condition",
        transcritical="parameter -> condition",
        pitchfork="parameter -> condition",
        backward="parameter -> condition",
        cusp="-> condition",
        bogdanov_takens="-> condition",
        bogdanov_takens_sign="-> number",
        bautin="-> condition",
    ),
    **_words("invasion", reproduction_number="-> number"),
    **_words("parameters", for_some="parameter+ condition -> condition"),
    **_words("harvesting", hamiltonian="-> number", costate="state -> number", pontryagin="-> condition"),
    **_words(
        "global behaviour",
        invariant="condition? -> condition",
        bounded="-> condition",
        permanent="-> condition",
        globally_stable="condition? -> condition",
        cycle="-> condition",
        stable_cycle="-> condition",
        limsup="number -> number",
        liminf="number -> number",
        attracts="number+ -> condition",
    ),
    **_words(
        "bifurcations",
        flip="-> condition",
        flip_coefficient="-> number",
        neimark_sacker="-> condition",
        stable_for_all="parameter -> condition",
        critical_delay="parameter -> number",
        critical_frequency="parameter -> number",
        supercritical="parameter -> condition",
        critical_order="-> number",
        unstable_mode="number -> condition",
        turing="-> condition",
    ),
    **_words("delays", delay="number number -> number"),
    **_words("orbits", period="-> number"),
    **_words("orbits", limit="number -> number", oscillates="-> condition"),
}
