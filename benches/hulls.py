"""Convex hulls in the plane, many at once."""

import numpy as np
from grids import Array, Indices


def upper_hulls(across: Array, heights: Array) -> tuple[Indices, Indices]:
    """The (row, column) of each vertex of each row's upper hull in the plane, by gift wrapping."""
    rows = np.arange(len(across))
    vertices = np.where(across == across.min(axis=1, keepdims=True), heights, -np.inf).argmax(axis=1)
    found = []
    while len(rows):
        found.append((rows, vertices))
        runs = across[rows] - across[rows, vertices][:, None]
        rises = heights[rows] - heights[rows, vertices][:, None]
        slopes = np.divide(rises, runs, out=np.full(runs.shape, -np.inf), where=runs > 0)
        unfinished = runs.max(axis=1) > 0
        rows, vertices = rows[unfinished], slopes.argmax(axis=1)[unfinished]
    return np.concatenate([rows for rows, _ in found]), np.concatenate([vertices for _, vertices in found])
