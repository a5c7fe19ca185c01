"""The functions of a measurement that a term may weigh: a line, a spline or a surface."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import linalg, special
from scipy.interpolate import CubicSpline
from scipy.spatial.distance import cdist

from stockbook.arrays import Array
from stockbook.errors import InputError
from stockbook.indices.terms import Call

SQUARES = 60  # along the longer side, in which a surface's knots are placed


@dataclass(frozen=True)
class Basis:
    """`call.df` columns, centred and uncorrelated over the records, which keeps a fit exact."""

    call: Call
    knots: Array  # (knot, column)
    centre: Array
    whiten: Array

    def __call__(self, values: Mapping[str, Array]) -> Array:
        return (_raw(_points(self.call, values), self.knots) - self.centre) @ self.whiten


def make_basis(call: Call, values: Mapping[str, Array]) -> Basis:
    points = _points(call, values)
    if call.function == "smooth":
        knots = _spread(points, call.df + 1)
    else:
        knots = np.quantile(points, np.linspace(0, 1, call.df + 1), axis=0)
    if len(np.unique(knots, axis=0)) > call.df:
        raw = _raw(points, knots)
        centre = raw.mean(0)
        _, scales, axes = linalg.svd(np.linalg.qr(raw - centre, "r"))
        if len(scales) == call.df and scales[-1] > 1e-9 * scales[0]:
            return Basis(call, knots, centre, axes.T / scales * np.sqrt(len(raw)))
    raise InputError(
        f"The term {call} needs more different values than the records have, or too many of them"
        " are alike. Give it fewer degrees of freedom, or use a factor."
    )


def _points(call: Call, values: Mapping[str, Array]) -> Array:
    return np.column_stack([values[column] for column in call.columns])


def _raw(points: Array, knots: Array) -> Array:
    return _natural(points[:, 0], knots[:, 0]) if knots.shape[1] == 1 else _plate(points, knots)


def _natural(x: Array, knots: Array) -> Array:
    """Natural cubic splines, which go on as straight lines beyond the outer knots."""
    spline = CubicSpline(knots, np.eye(len(knots))[:, 1:], bc_type="natural")
    rows, x = pd.factorize(x, use_na_sentinel=False)  # a grid repeats each value many times
    inside = np.clip(x, knots[0], knots[-1])
    return (spline(inside) + spline(inside, 1) * (x - inside)[:, None]).take(rows, 0)


def _plate(points: Array, knots: Array) -> Array:
    """Thin-plate splines: a plane, and the bends that leave it a plane far from the knots."""
    points, knots = ((x - knots.mean(0)) / np.ptp(knots, axis=0).max() for x in (points, knots))
    bends = linalg.null_space(np.column_stack([np.ones(len(knots)), knots]).T)[:, : len(knots) - 3]
    squares = cdist(points, knots, "sqeuclidean")
    return np.hstack([points, special.xlogy(squares, squares) @ bends])


def _spread(points: Array, count: int) -> Array:
    """Knots that cover the sampled ground evenly, whatever the order of the records."""
    low, high = np.quantile(points, [0.01, 0.99], axis=0)  # a stray position gets no knot
    side = (high - low).max() / SQUARES or 1.0
    places = low + side * np.unique(((np.clip(points, low, high) - low) / side).round(), axis=0)
    knots, distance = [], -cdist(places, places.mean(0, keepdims=True))[:, 0]
    for _ in range(count):  # the centre, then each time the place furthest from any knot
        knots.append(places[distance.argmax()])
        distance = cdist(places, np.array(knots)).min(1)
    return np.array(knots)
