"""The convex hull of some points in space."""

import math
import random
from collections import Counter
from itertools import combinations

import numpy as np

from ...core.pixels import Array

_UNIT, _NUDGE = 1 << 32, 1 << 20
Plane = tuple[float, float, float, float]


def convex_hull(points: Array) -> tuple[Array, Array]:
    """Its triangles as (faces, 3, 3), and their planes as (faces, 4): the outward normal, then the offset.

    Each point is first nudged by under a thousandth. So no four lie in a plane, and even the hull of two has faces.
    """
    nudges = random.Random(0)
    padded = np.resize(points, (max(len(points), 4), 3)).tolist()
    exact = [[round(part * _UNIT + nudges.random() * _NUDGE) for part in point] for point in padded]
    places = np.array(exact, np.float64) / _UNIT
    inside = [sum(parts) for parts in zip(*exact[:4], strict=True)]

    def plane_of(face: tuple[int, ...]) -> Plane:
        first, *others = (exact[corner] for corner in face)
        u, v = ([end - start for start, end in zip(first, other, strict=True)] for other in others)
        normal = [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]]
        offset = sum(map(int.__mul__, normal, first))
        length = math.isqrt(sum(part * part for part in normal))
        length *= 1 if sum(map(int.__mul__, normal, inside)) < 4 * offset else -1
        return normal[0] / length, normal[1] / length, normal[2] / length, offset / (length * _UNIT)

    faces: dict[tuple[int, ...], Plane] = {face: plane_of(face) for face in combinations(range(4), 3)}
    for index, (x, y, z) in enumerate(places[4:].tolist(), 4):
        seen = [face for face, (a, b, c, offset) in faces.items() if a * x + b * y + c * z > offset]
        edges = Counter(edge for face in seen for edge in combinations(face, 2))
        for face in seen:
            del faces[face]
        faces |= {(*edge, index): plane_of((*edge, index)) for edge, count in edges.items() if count == 1}
    return places[np.array(list(faces))], np.array(list(faces.values()))
