"""HiGHS and Clarabel behind one interface: add rows, and solve again."""

import time
from dataclasses import dataclass
from typing import Protocol

import clarabel
import highspy
import numpy as np
from grids import Array
from numpy.typing import NDArray
from scipy import sparse


class Unsolved(Exception):
    """The solver failed, or ran out of time."""


@dataclass(frozen=True)
class Rows:
    matrix: sparse.csr_array
    lower: Array
    upper: Array


@dataclass(frozen=True)
class Program:
    """Minimise `linear·x + x·hessian·x / 2`. The basic columns and rows make a basis for the simplex method."""

    linear: Array
    hessian: sparse.csc_array
    lower: Array
    upper: Array
    equations: Rows
    basic_columns: NDArray[np.bool_]
    basic_rows: NDArray[np.bool_]
    # No feasible point has a higher objective.
    ceiling: float


class Solver(Protocol):
    def add(self, rows: Rows) -> None: ...

    def solve(self, deadline: float) -> Array | None:
        """None if there is no solution. The deadline is by `time.perf_counter`."""


class Highs:
    """The dual simplex method, for linear costs. Each solve starts from the last basis."""

    def __init__(self, program: Program, tolerance: float, most_pivots: int) -> None:
        self.highs = highspy.Highs()
        options = {
            "output_flag": False,
            "threads": 1,
            "simplex_iteration_limit": most_pivots,
            "primal_feasibility_tolerance": tolerance,
            "dual_feasibility_tolerance": tolerance,
            "small_matrix_value": 1e-12,
            # A dual objective above the ceiling proves infeasibility, long before the multipliers overflow.
            "objective_bound": program.ceiling,
            # Devex: steepest-edge weights would take a solve for each row of the starting basis.
            "simplex_dual_edge_weight_strategy": 1,
        }
        for name, value in options.items():
            self.highs.setOptionValue(name, value)
        count = len(program.linear)
        self.highs.addVars(count, program.lower, program.upper)
        self.highs.changeColsCost(count, np.arange(count, dtype=np.int32), program.linear)
        self.add(program.equations)
        statuses = highspy.HighsBasisStatus.kLower, highspy.HighsBasisStatus.kBasic
        basis = highspy.HighsBasis()
        basis.col_status = [statuses[basic] for basic in program.basic_columns.tolist()]
        basis.row_status = [statuses[basic] for basic in program.basic_rows.tolist()]
        basis.alien = False
        self.highs.setBasis(basis)

    def add(self, rows: Rows) -> None:
        matrix = rows.matrix
        self.highs.addRows(
            len(rows.lower), rows.lower, rows.upper, matrix.nnz, matrix.indptr, matrix.indices, matrix.data
        )

    def solve(self, deadline: float) -> Array | None:
        # The limit is on all solves together.
        self.highs.setOptionValue("time_limit", self.highs.getRunTime() + max(deadline - time.perf_counter(), 0))
        self.highs.run()
        status = self.highs.getModelStatus()
        if status in (highspy.HighsModelStatus.kInfeasible, highspy.HighsModelStatus.kObjectiveBound):
            return None
        if status != highspy.HighsModelStatus.kOptimal:
            raise Unsolved(f"HiGHS: {self.highs.modelStatusToString(status)}")
        return np.array(self.highs.getSolution().col_value)


class Clarabel:
    """An interior-point method, which starts afresh each time."""

    def __init__(self, program: Program, tolerance: float) -> None:
        self.program = program
        self.matrices, self.sides = [program.equations.matrix], [program.equations.upper]
        self.add(Rows(sparse.eye_array(len(program.linear), format="csr"), program.lower, program.upper))
        self.settings = clarabel.DefaultSettings()
        self.settings.verbose = False
        self.settings.direct_solve_method = "qdldl"
        # Refinement doubles the time, and only the last digits need it.
        self.settings.iterative_refinement_enable = tolerance < 1e-7
        self.settings.tol_feas = self.settings.tol_gap_rel = self.settings.tol_gap_abs = tolerance

    def add(self, rows: Rows) -> None:
        for sign, side in ((1, rows.upper), (-1, rows.lower)):
            finite = np.flatnonzero(np.isfinite(side))
            self.matrices.append(sign * rows.matrix[finite])
            self.sides.append(sign * side[finite])

    def solve(self, deadline: float) -> Array | None:
        matrix, side = sparse.vstack(self.matrices, format="csr").tocsc(), np.concatenate(self.sides)
        equations = len(self.sides[0])
        cones = [clarabel.ZeroConeT(equations), clarabel.NonnegativeConeT(len(side) - equations)]
        self.settings.time_limit = max(deadline - time.perf_counter(), 0)
        hessian = sparse.triu(self.program.hessian, format="csc")
        solution = clarabel.DefaultSolver(hessian, self.program.linear, matrix, side, cones, self.settings).solve()
        if solution.status == clarabel.SolverStatus.PrimalInfeasible:
            return None
        if solution.status != clarabel.SolverStatus.Solved:
            raise Unsolved(f"Clarabel: {solution.status}")
        return np.array(solution.x)
