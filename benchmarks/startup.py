"""Commands that must answer at once."""

import sys
from collections.abc import Iterator

from .measuring import run


def rows() -> Iterator[list[str]]:
    yield ["command", "time"]
    for arguments in (["--help"], ["verify", "missing.toml"]):
        cost = run([sys.executable, "-m", "symbolic_ecology", *arguments], statuses=(0, 2))
        yield [f"`symbolic-ecology {' '.join(arguments)}`", str(cost)]
    yield ['`python -c "import sympy"`, for scale', str(run([sys.executable, "-c", "import sympy"]))]
