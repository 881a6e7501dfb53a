"""`tonescope histogram`."""

import argparse
import json
import sys
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

from ..core.errors import TonescopeError
from ..core.histogram import CHANNELS, Histogram
from ..core.plot import plot_histogram
from ..files.reading import Planes
from ..files.writing import write
from ..jobs.batch import on_one_scale, planes_at
from ..jobs.paths import images_in, same_file
from ..jobs.stacks import with_bits
from ..ops.histogram import histogram
from ..text.reports import csv_text, histogram_csv, histogram_json
from .options import Commands, add_images, add_table_forms
from .terminal import summary, table_text


class Measured(NamedTuple):
    name: str
    histogram: Histogram
    size: tuple[int, ...] | None
    notices: list[str]

    def json(self) -> dict[str, Any]:
        return histogram_json(self.histogram) | {"pdf": self.histogram.pdf.tolist(), "notices": self.notices}


def add_commands(commands: Commands) -> None:
    measure = commands.add_parser("histogram", help="print an image's statistics or counts, or a table of many")
    measure.set_defaults(command=_histogram)
    add_images(measure)
    add_table_forms(measure)
    measure.add_argument("--plot", type=Path, metavar="FILE", help="also draw the histogram into an image file")
    measure.add_argument("--bins", type=int, help="the number of bins (default: one per level)")
    measure.add_argument("--channel", choices=CHANNELS, default="all")
    measure.add_argument("--pooled", action="store_true", help="one histogram of all images and planes together")


def _of_file(planes: Planes, name: str, options: argparse.Namespace) -> Iterator[Measured]:
    takes_all = options.plane == "all" or (options.pooled and options.plane is None)
    plane, said = 0 if takes_all else options.plane, set[str]()
    while True:
        picture = with_bits(planes.read_alike(plane or 0) if options.pooled else planes.read(plane), options.bits)
        for notice in picture.notices:
            if notice not in said:
                print(f"{planes.name}: {notice}", file=sys.stderr)
        said.update(picture.notices)
        result = histogram(picture, bins=options.bins, channel=options.channel)
        title = f"{name}, plane {plane}" if takes_all and picture.planes > 1 else name
        yield Measured(title, result, picture.pixels.shape[1::-1], picture.notices)
        if not takes_all or (plane := plane + 1) == picture.planes:
            return


def _pooled(paths: list[Path], options: argparse.Namespace) -> Measured:
    with on_one_scale(paths) as files:
        total = None
        for file in files:
            with closing(file):
                for each in _of_file(file, "", options):
                    total = each.histogram if total is None else total + each.histogram
    assert total is not None
    return Measured("pooled", total, None, [])


def _histogram(options: argparse.Namespace) -> int:
    paths = images_in(options.images)
    is_table = not options.pooled and (paths != options.images or len(paths) > 1 or options.plane == "all")
    if is_table:
        if options.plot:
            raise TonescopeError("--plot draws one histogram. Give one image, or add --pooled.")
        return _table(paths, options)
    if options.plot and any(same_file(options.plot, path) for path in paths):
        raise TonescopeError(f"The plot would overwrite the input {options.plot}. Choose another name.")
    if options.pooled:
        found = _pooled(paths, options)
    else:
        with closing(planes_at(paths[0])) as planes:
            (found,) = _of_file(planes, str(paths[0]), options)
    if options.plot:
        write(options.plot, plot_histogram(found.histogram))
    if options.json:
        print(json.dumps(found.json()))
    else:
        print(histogram_csv(found.histogram) if options.csv else summary(found.histogram, found.size), end="")
    return 0


def _table(paths: list[Path], options: argparse.Namespace) -> int:
    """A row for each file and channel. A bad file does not stop the others."""
    rows: list[dict[str, Any]] = []
    has_failed = False
    for path in paths:
        try:
            with closing(planes_at(path)) as planes:
                for each in _of_file(planes, str(path), options):
                    rows += [{"file": each.name} | each.json()] if options.json else _rows(each)
        except TonescopeError as error:
            print(f"tonescope: {error}", file=sys.stderr)
            has_failed = True
    if options.json:
        print(json.dumps(rows))
    elif rows:
        print(csv_text([rows[0], *(row.values() for row in rows)]) if options.csv else table_text(rows), end="")
    return int(has_failed)


def _rows(found: Measured) -> list[dict[str, Any]]:
    statistics = found.histogram.value_statistics()
    return [
        {"file": found.name, "channel": channel, "pixels": found.histogram.total}
        | {str(name): values[row] for name, values in statistics.items()}
        for row, channel in enumerate(found.histogram.channels)
    ]
