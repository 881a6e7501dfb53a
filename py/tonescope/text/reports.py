"""A histogram as CSV and as JSON."""

from typing import Any

import numpy as np

from ..core.histogram import Histogram


def histogram_csv(histogram: Histogram) -> str:
    """A row per bin. It holds numbers and fixed headings only, so a spreadsheet finds no formula in it."""
    first, last = histogram.edges[:-1], histogram.edges[1:] - 1
    places = {"level": first} if (first == last).all() else {"first_level": first, "last_level": last}
    names = histogram.channels if len(histogram.channels) > 1 else ("count",)
    columns = places | dict(zip(names, np.atleast_2d(histogram.counts), strict=True))
    rows = np.array(list(columns.values())).T.tolist()
    return "".join(",".join(map(str, row)) + "\n" for row in [list(columns), *rows])


def histogram_json(histogram: Histogram) -> dict[str, Any]:
    return {
        "channels": list(histogram.channels),
        "levels": histogram.levels,
        "bins": histogram.bins,
        "total": histogram.total,
        "edges": histogram.edges.tolist(),
        "counts": histogram.counts.tolist(),
        "cumulative": histogram.cumulative.tolist(),
        "statistics": histogram.statistics(),
    }
