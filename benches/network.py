"""MATPOWER's DC model of the lines in service: islands, power flow and outage factors."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from grids import Array, Indices
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import SuperLU, splu


@dataclass(frozen=True)
class Network:
    """A line's flow obeys `reactance × flow = angle at start − angle at end − shift`. `rows` count from 0."""

    bus_numbers: Array
    rows: Indices
    starts: Indices
    ends: Indices
    reactances: Array
    shifts: Array

    @cached_property
    def incidence(self) -> sparse.csc_array:
        """By line and bus."""
        lines = len(self.rows)
        places = np.tile(np.arange(lines), 2), np.concatenate([self.starts, self.ends])
        return sparse.csc_array((np.repeat([1.0, -1.0], lines), places), shape=(lines, len(self.bus_numbers)))

    @cached_property
    def islands(self) -> Indices:
        """By bus."""
        links = sparse.coo_array((np.ones(len(self.rows)), (self.starts, self.ends)), (len(self.bus_numbers),) * 2)
        return np.asarray(connected_components(links, directed=False)[1], dtype=np.intp)

    @cached_property
    def references(self) -> Indices:
        """The first bus of each island. Its angle is 0, and it takes up what the injections leave."""
        return np.unique(self.islands, return_index=True)[1]

    @cached_property
    def angle_buses(self) -> Indices:
        return np.delete(np.arange(len(self.bus_numbers)), self.references)

    @cached_property
    def factor(self) -> SuperLU:
        incidence = self.incidence[:, self.angle_buses]
        susceptance = sparse.csc_array(incidence.T @ sparse.diags_array(1 / self.reactances) @ incidence)
        return splu(susceptance, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.01, options={"SymmetricMode": True})

    def by_island(self, by_bus: Array) -> Array:
        sums = np.zeros((len(self.references), *by_bus.shape[1:]))
        np.add.at(sums, self.islands, by_bus)
        return sums

    def transfers(self, injections: Array) -> Array:
        """The flows that each column of injections adds: the PTDF matrix times them."""
        angles = np.zeros(injections.shape)
        angles[self.angle_buses] = self.factor.solve(injections[self.angle_buses])
        return (angles[self.starts] - angles[self.ends]) / self.reactances[:, None]

    def flows(self, injections: Array) -> Array:
        """The same with the phase shifts."""
        shifted = (self.shifts / self.reactances)[:, None]
        return np.asarray(self.transfers(injections + self.incidence.T @ shifted) - shifted)

    def lodf(self, outage: int) -> Array:
        """By line, the share of the lost line's flow that it takes over."""
        shares = self.transfers(self.incidence[[outage]].toarray().T)[:, 0]
        factors: Array = shares / (1 - shares[outage])
        factors[outage] = -1
        return factors

    def without(self, line: int) -> "Network":
        kept = np.arange(len(self.rows)) != line
        ends = self.starts[kept], self.ends[kept]
        return Network(self.bus_numbers, self.rows[kept], *ends, self.reactances[kept], self.shifts[kept])

    def is_bridge(self, line: int) -> bool:
        return len(self.without(line).references) > len(self.references)
