"""The models that are measured."""

from random import Random

from .measuring import ROOT

PAPERS = {path.stem: path for path in sorted(ROOT.glob("derivations/*.toml"))}


def food_chain(levels: int) -> dict[str, str]:
    """Lotka-Volterra, with every level limiting itself."""
    rates = {}
    for i in range(1, levels + 1):
        gain = f"b{i}*x{i - 1} - d{i}" if i > 1 else "r"
        rates[f"x{i}"] = f"x{i}*({gain} - c{i}*x{i}{f' - a{i}*x{i + 1}' * (i < levels)})"
    return rates


def competitors(species: int) -> dict[str, str]:
    """Each has its own growth rate and capacity, and all share one strength of competition. No face is empty."""
    names = [f"x{i}" for i in range(1, species + 1)]
    others = {name: " + ".join(other for other in names if other != name) for name in names}
    return {name: f"r{name[1:]}*{name}*(K{name[1:]} - {name} - a*({others[name]}))" for name in names}


def random_competitors(species: int) -> dict[str, str]:
    """Numbers drawn from a fixed seed, so that most faces are empty."""
    random, rates = Random(1), {}
    for i in range(1, species + 1):
        rivals = "".join(f" - {random.randint(10, 150) / 100}*x{j}" for j in range(1, species + 1) if j != i)
        rates[f"x{i}"] = f"x{i}*({random.randint(50, 150) / 100} - x{i}{rivals})"
    return rates
