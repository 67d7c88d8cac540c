"""Sets of values of one variable."""

from .._proofs.line import Interval as Interval
from .._proofs.line import projection as projection
from .._proofs.line import solution_set as solution_set
