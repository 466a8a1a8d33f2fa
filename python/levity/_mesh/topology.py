"""Matching simplices by their vertices."""

from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from levity import _core
from levity._system.arrays import Indices, Ints, as_indices


def row_keys(rows: Indices | Ints) -> Ints:
    """A number for each row, equal where rows hold the same vertices in any order."""
    return _packed(np.sort(rows, axis=1))


def row_labels(rows: Indices) -> Indices:
    """Like `row_keys`, but counting from 0 without gaps, in the order of the highest vertex."""
    keys = _packed(np.sort(rows, axis=1)[:, ::-1])
    return as_indices(np.unique(keys, return_inverse=True)[1])


def _packed(rows: NDArray[Any]) -> Ints:
    """Each row as the digits of one number, which sorts much faster than the row."""
    lowest = int(rows.min(initial=0))
    base = int(rows.max(initial=0)) - lowest + 1
    keys = np.zeros(len(rows), np.int64)
    for column in rows.T:
        if (int(keys.max(initial=0)) + 1) * base >= 2**62:
            keys = np.unique(keys, return_inverse=True)[1]
        keys = keys * base - lowest + column
    return keys


def find_rows(rows: Indices, table: Indices) -> Indices:
    """Where each row's set of vertices stands in the table, or -1."""
    labels = row_labels(np.concatenate([table, rows]))
    position = np.full(len(labels), -1, np.int32)
    position[labels[: len(table)]] = np.arange(len(table))
    return position[labels[len(table) :]]


def occurrences(rows: Indices | Ints, among: Indices | Ints) -> Ints:
    """How often `among` holds each row's set of vertices."""
    if not len(rows):
        return np.empty(0, np.int64)
    keys = row_keys(np.concatenate([rows, among]))
    wanted, known = keys[: len(rows)], np.sort(keys[len(rows) :])
    return np.searchsorted(known, wanted, "right") - np.searchsorted(known, wanted, "left")


def corner_pairs(corners: int) -> Indices:
    return as_indices(list(combinations(range(corners), 2)))


def vertex_pieces(count: int, simplices: Indices) -> Indices:
    """For each of `count` vertices, a number that it shares with those joined to it."""
    links = np.column_stack([simplices[:, :-1].ravel(), simplices[:, 1:].ravel()])
    return _core.label_components(count, as_indices(links))


def unique_edges(simplices: Indices) -> Indices:
    edges = np.sort(simplices[:, corner_pairs(simplices.shape[1])].reshape(-1, 2), axis=1)
    return edges[np.unique(row_labels(edges), return_index=True)[1]]


def facet_joints(facets: Indices) -> tuple[Indices, Indices]:
    """The pairs of facets that meet, and the vertex (2D) or edge (3D) that each pair shares."""
    corners = facets.shape[1]
    joints = facets[:, list(combinations(range(corners), corners - 1))].reshape(-1, corners - 1)
    labels = row_labels(joints)
    order = np.argsort(labels, kind="stable")
    same = np.flatnonzero(np.diff(labels[order]) == 0)
    pairs = np.column_stack([order[same], order[same + 1]]) // corners
    return as_indices(pairs), joints[order[same]]
