"""Chance-constrained economic dispatch by the scenario approach.

case = scedlab.Case.open("case.toml")
solution = scedlab.solve(case, errors)
solution.cost, solution.solution_risk, solution.units["dispatch_mw"]
"""

import importlib
import sys
from typing import TYPE_CHECKING

from . import _native
from .errors import CertificateWarning, DispatchWarning, Error, Failure, InputError, NoDispatch, Note, ScedlabWarning

__version__ = _native.VERSION

__all__ = [
    "Bounds",
    "Case",
    "CertificateWarning",
    "DispatchWarning",
    "Error",
    "Failure",
    "InputError",
    "Lines",
    "Measurement",
    "Model",
    "NoDispatch",
    "Note",
    "ScedlabWarning",
    "Solution",
    "Validation",
    "check",
    "load",
    "risk",
    "run",
    "solve",
    "tune",
]

if sys.executable:
    _native.hosted_by_python(sys.executable)

if TYPE_CHECKING:
    from .case import Case
    from .model import Lines, Model
    from .solution import Measurement, Solution, Validation
    from .solving import Bounds, check, risk, solve, tune
    from .sweeps import load, run
else:
    # The command needs none of these, and importing pandas would take longer than most of its runs.
    def __getattr__(name: str) -> object:
        for module in ("case", "model", "solution", "solving", "sweeps") if name in __all__ else ():
            contents = vars(importlib.import_module(f".{module}", __name__))
            if name in contents:
                return globals().setdefault(name, contents[name])
        raise AttributeError(f"module 'scedlab' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
