"""A second solver for modal networks that shares no method with Tutti's: cubic Hermite elements, rigid joints
as constraints, the whole damping matrix, and dense eigensolvers."""
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import NDArray
from scipy import linalg

Matrix = NDArray[np.float64]
Json = dict[str, Any]

# Points must lie on nodes, so on tenths.
CELLS = {1: 60, 2: 10}
KEPT_MODES = 110


class Side:
    """The functions along one side: a value and a slope at each node, less those that its edges fix."""

    def __init__(self, edges: str, length: float, cells: int) -> None:
        self.cells, self.length = cells, length
        fixed = {"C": [0, 1], "S": [0], "F": []}
        held = fixed[edges[0]] + [2 * cells + index for index in fixed[edges[1]]]
        self.free = np.setdiff1d(np.arange(2 * cells + 2), held)

    def integrals(self, a: int, b: int) -> Matrix:
        """The mean of derivative `a` of one function times derivative `b` of another."""
        cubics = [Polynomial(c) for c in ([1, 0, -3, 2], [0, 1, -2, 1], [0, 0, 3, -2], [0, 0, -1, 1])]
        cell = np.array([[(p.deriv(a) * q.deriv(b)).integ()(1) for q in cubics] for p in cubics])
        whole = np.zeros((2 * self.cells + 2,) * 2)
        for start in range(0, 2 * self.cells, 2):
            whole[start : start + 4, start : start + 4] += cell
        return whole[np.ix_(self.free, self.free)] * (self.cells / self.length) ** (a + b) / self.cells

    def at(self, x: float) -> Matrix:
        return np.asarray(self.free == 2 * round(x * self.cells), dtype=float)


class Body:
    def __init__(self, spec: Json) -> None:
        edges, stretch = spec["boundary"], np.sqrt(spec.get("aspect", 1))
        cells = CELLS[len(edges) // 2]
        self.sides = [Side(edges[:2], stretch, cells)]
        x = self.sides[0].integrals
        if len(edges) == 2:
            unit, slope, bending = x(0, 0), x(1, 1), x(2, 2)
        else:
            self.sides.append(Side(edges[2:], 1 / stretch, cells))
            y = self.sides[1].integrals
            unit = np.kron(x(0, 0), y(0, 0))
            slope = np.kron(x(1, 1), y(0, 0)) + np.kron(x(0, 0), y(1, 1))
            bow = np.kron(x(2, 0), y(0, 2))
            bending = (
                np.kron(x(2, 2), y(0, 0))
                + np.kron(x(0, 0), y(2, 2))
                + 0.3 * (bow + bow.T)
                + 1.4 * np.kron(x(1, 1), y(1, 1))
            )
        self.mass = spec["mass"] * unit
        self.stiffness = spec["mass"] * (spec["gamma"] ** 2 * slope + spec["kappa"] ** 2 * bending)
        self.damping = 2 * spec["mass"] * (spec["b1"] * unit + spec["b2"] * slope)

    def at(self, point: list[float]) -> Matrix:
        along = [side.at(x) for side, x in zip(self.sides, point)]
        return along[0] if len(along) == 1 else np.kron(*along)


@dataclass
class Modes:
    freq: Matrix
    t60: Matrix
    amplitude: Matrix


def solve(network: Json) -> Modes:
    """The modes above 20 Hz, from the first input to the first pickup."""
    bodies = {spec["name"]: Body(spec) for spec in network["objects"]}
    mass, stiffness, damping = (
        linalg.block_diag(*(getattr(body, part) for body in bodies.values()))
        for part in ("mass", "stiffness", "damping")
    )

    def reading(point: Json | None) -> Matrix:
        return np.concatenate(
            [
                body.at(point["at"]) if point and point["object"] == name else np.zeros(len(body.mass))
                for name, body in bodies.items()
            ]
        )

    constraints = [np.zeros(len(mass))]
    for joint in network["joints"]:
        gap = reading(joint["from"]) - reading(joint.get("to"))
        if "stiffness" in joint:
            stiffness += joint["stiffness"] * np.outer(gap, gap)
        else:
            constraints.append(gap)
    free = linalg.null_space(np.array(constraints))
    squares, shapes = linalg.eigh(
        free.T @ stiffness @ free, free.T @ mass @ free, subset_by_index=(0, KEPT_MODES - 1)
    )
    shapes = free @ shapes

    # The state is each mode's displacement times its frequency, then its velocity.
    omega = np.diag(np.sqrt(np.abs(squares)))
    poles, vectors = linalg.eig(np.block([[0 * omega, omega], [-omega, -shapes.T @ damping @ shapes]]))
    force, pickup = (
        np.concatenate([np.zeros(KEPT_MODES), reading(network[ports][0]["points"][0]) @ shapes])
        for ports in ("inputs", "pickups")
    )
    residues = (pickup @ vectors) * linalg.solve(vectors, force)
    heard = [i for i in np.argsort(poles.imag) if poles[i].imag > 2 * np.pi * 20]
    poles, residues = poles[heard], residues[heard]
    return Modes(poles.imag / (2 * np.pi), np.log(1000) / -poles.real, 2 * np.abs(residues))
