"""Vψ: least squares on ground speed and heading, `J = ½ Σ(|z| - √α)²`.

`α = v² + w² + 2·v·w·cos(ψ - θ)` is linear in `(v² + w², v·W)`, and J is convex in α. So a linear
fit of `|z|²` starts the search in the basin of the one optimum. J is symmetric in v and w, and
only `w ≤ v` picks between the two answers.
"""

from __future__ import annotations

import cmath
from typing import Any

import numpy as np

from flow_estimator.fitting.method import (
    ALL,
    Selection,
    Solution,
    covariance_from,
    heading_spread,
    require_spread,
)
from flow_estimator.fitting.types import Complexes, Constraints, Floats

# Of v. Where α is zero, J has a cusp and no derivative; such a sample is left out of the sums.
_CUSP = 1e-9
_NEWTON_STEPS = 10
_INSIDE = 0.99  # of 2·v·w / (v² + w²), which is a flow of 0.87 of the speed


class VPsi:
    minimal = 3
    dimensions = 1

    def __init__(self, ground_speed: Floats, e: Complexes, constraints: Constraints) -> None:
        self.ground_speed, self.e, self.constraints = ground_speed, e, constraints
        self.size = len(e)

    def hypotheses(self, picks: Selection) -> tuple[Any, Complexes]:
        squares, e = self.ground_speed[picks] ** 2, self.e[picks]
        a, b = e[1] - e[0], e[2] - e[0]
        rise_a, rise_b = squares[1] - squares[0], squares[2] - squares[0]
        harmonic = 1j * (rise_b * a - rise_a * b) / (a.conj() * b).imag
        return _from_harmonic(squares[0] - (harmonic * e[0].conj()).real, harmonic)

    def squared_misses(self, speed: Any, flow: Any, chosen: Selection) -> Floats:
        return (np.abs(speed * self.e[chosen] + flow) - self.ground_speed[chosen]) ** 2

    def refit(self, chosen: Selection) -> tuple[Any, complex]:
        speeds, e = self.ground_speed[chosen], self.e[chosen]
        require_spread(heading_spread(e))
        design = np.column_stack([np.ones(len(e)), e.real, e.imag])
        start = np.linalg.lstsq(design, speeds**2, rcond=None)[0]
        if (free := _free_optimum(design, speeds, start)) is not None:
            speed, flow = _from_harmonic(free[0], complex(*free[1:]))
            if self.constraints.min_speed <= speed <= self.constraints.max_speed:
                return self.constraints.clip(speed, flow)
        level, *harmonic = start
        return self._search(speeds, e, *_from_harmonic(max(level, 1e-12), complex(*harmonic)))

    def _search(
        self, speeds: Floats, e: Complexes, speed: float, flow: complex
    ) -> tuple[Any, complex]:
        """The optimum within the constraints, from a first guess."""
        from scipy.optimize import minimize  # late, as it takes 40 MB and half a second

        scale = max(float(speeds.mean()), 1e-6)

        # In (v, w/v, θ) the constraints are a box. A negative ratio lets the search cross w = 0.
        def objective(x: Floats) -> tuple[float, Floats]:
            v, w, theta = x[0] * scale, x[0] * x[1] * scale, x[2]
            d_v, d_w, d_theta = derivatives(v, w, theta, speeds, e)[0]
            slope = np.array([(d_v + x[1] * d_w) * scale, v * d_w, d_theta])
            return cost(v, w, theta, speeds, e) / scale**2, slope / scale**2

        low = max(self.constraints.min_speed, 1e-9) / scale
        high = max(self.constraints.max_speed / scale, low)
        # By symmetry the slope across w = v is zero, so the search must not start or rest there.
        x = np.array([np.clip(speed / scale, low, high), abs(flow) / speed, cmath.phase(flow)])
        for _ in range(2):
            x[1] = np.clip(x[1], -0.95, 0.95)
            x = minimize(
                objective,
                x,
                jac=True,
                method="L-BFGS-B",
                bounds=[(low, high), (-1.0, 1.0), (None, None)],
                options={"ftol": 1e-15, "gtol": 1e-10},
            ).x
            if abs(x[1]) < 0.999:
                break
        return self.constraints.clip(x[0] * scale, cmath.rect(x[0] * x[1] * scale, x[2]))

    def solve(self, chosen: Selection = ALL) -> Solution:
        speed, flow = self.refit(chosen)
        speeds, e = self.ground_speed[chosen], self.e[chosen]
        modelled = speed * e + flow
        course = np.exp(1j * np.angle(modelled))
        jacobian = np.column_stack([(course * e.conj()).real, course.real, course.imag])
        covariance = covariance_from(jacobian, np.abs(modelled) - speeds, speed)
        return solution_at(speed, flow, covariance, speeds, e)


def solution_at(
    speed: float, flow: complex, covariance: Floats, ground_speed: Floats, e: Complexes
) -> Solution:
    """Complete an answer with J and its derivatives there."""
    point = (speed, abs(flow), cmath.phase(flow), ground_speed, e)
    return Solution(speed, flow, covariance, float(cost(*point)), *derivatives(*point))


def cost(v: Any, w: Any, theta: Any, ground_speed: Floats, e: Complexes) -> Any:
    """J at (v, w, θ), which may be arrays."""
    flow = np.asarray(w * np.exp(1j * theta))
    modelled = np.abs(np.asarray(v)[..., None] * e + flow[..., None])
    return ((modelled - ground_speed) ** 2).sum(axis=-1) / 2


def derivatives(
    v: float, w: float, theta: float, ground_speed: Floats, e: Complexes
) -> tuple[Floats, Floats]:
    """Gradient and Hessian of J in (v, w, θ), by the chain rule through `h = α/2`."""
    relative = e * cmath.exp(-1j * theta)
    root = np.abs(v * relative + w)
    smooth = root > _CUSP * abs(v)
    cos, sin, root = relative.real[smooth], relative.imag[smooth], root[smooth]
    ratio = ground_speed[smooth] / root
    first, second = 1.0 - ratio, ratio / root**2  # dJ/dh and d²J/dh² of each sample

    slopes = np.array([v + w * cos, w + v * cos, v * w * sin])
    total, c, s = first.sum(), first @ cos, first @ sin
    bending = np.array([[total, c, w * s], [c, total, v * s], [w * s, v * s, -v * w * c]])
    return slopes @ first, (slopes * second) @ slopes.T + bending


def _free_optimum(design: Floats, speeds: Floats, terms: Floats) -> Floats | None:
    """Newton's method on α's three terms. None if it does not settle well inside `w < v`."""
    for _ in range(_NEWTON_STEPS):
        if not np.hypot(*terms[1:]) < _INSIDE * terms[0]:
            return None
        squares = design @ terms
        ratio = speeds / np.sqrt(squares)
        curvature = (design.T * (ratio / squares / 2)) @ design
        step, _, rank, _ = np.linalg.lstsq(curvature, design.T @ (1 - ratio), rcond=None)
        terms = terms - step
        if rank == len(terms) and np.abs(step).max() < 1e-9 * terms[0]:
            return terms
    return None


def _from_harmonic(level: Any, harmonic: Any) -> tuple[Any, Any]:
    """v and W where `|z|² = level + Re(harmonic·e*)`: its extremes are (v ± w)²."""
    fastest = np.sqrt(level + np.abs(harmonic))
    slowest = np.sqrt(np.maximum(level - np.abs(harmonic), 0.0))
    return (fastest + slowest) / 2, (fastest - slowest) / 2 * np.exp(1j * np.angle(harmonic))
