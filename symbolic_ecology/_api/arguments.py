"""The kinds of argument that the public functions take."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import sympy as sp
from sympy.logic.boolalg import Boolean

# A symbol, a function such as x(t), or a name.
Name: TypeAlias = sp.Expr | str
Number: TypeAlias = float | Fraction | Decimal | sp.Number | str
# A sympy object, or text in the claim language.
Quantity: TypeAlias = sp.Expr | Number
Condition: TypeAlias = Boolean | str
Conditions: TypeAlias = Condition | Sequence[Condition]
Range: TypeAlias = tuple[Number, Number]
# The keys are each a `Name`. A mapping is invariant in its keys, so that type would refuse a dict[str, float].
Values: TypeAlias = Mapping[Any, Number]
Formulas: TypeAlias = Mapping[Any, Quantity]
Ranges: TypeAlias = Mapping[Any, Range | None]
