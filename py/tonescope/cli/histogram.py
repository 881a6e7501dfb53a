"""`tonescope histogram`."""

import argparse
import json
import sys
from collections.abc import Iterable, Iterator
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

from ..core.errors import TonescopeError
from ..core.histograms.histogram import CHANNELS, Histogram, measure
from ..core.histograms.plot import plot_histogram
from ..core.measurable import Scope
from ..core.work import finish
from ..files.writing import write
from ..jobs.batch import stack_at
from ..jobs.paths import check_outputs, images_in
from ..jobs.stack import Overrides, Stack, channels_of, with_bits
from ..ops.histogram import histogram
from ..recipes.pool import PoolMembers
from ..registry.parameters import number_in
from ..text.reports import csv_text, histogram_csv, histogram_json
from .commands import Commands
from .options import add_images, add_region, add_table_forms
from .terminal import summary, table_text


class Measured(NamedTuple):
    name: str
    histogram: Histogram
    size: tuple[int, ...] | None
    notices: list[str]

    def json(self) -> dict[str, Any]:
        return histogram_json(self.histogram) | {"pdf": self.histogram.pdf.tolist(), "notices": self.notices}


def add_commands(commands: Commands) -> None:
    command = commands.add_parser("histogram", help="print an image's statistics or counts, or a table of many")
    command.set_defaults(command=_histogram)
    add_images(command)
    add_table_forms(command)
    command.add_argument("--plot", type=Path, metavar="FILE", help="also draw the histogram into an image file")
    command.add_argument("--bins", type=int, help="the number of bins (default: one per level)")
    add_region(command)
    command.add_argument("--channel", choices=CHANNELS, default="all")
    command.add_argument(
        "--pooled",
        action="store_true",
        help="one histogram of all images and planes together, for each channel of a stack",
    )


def _overrides(options: argparse.Namespace) -> Overrides:
    return Overrides.checked(options.ignore, options.ignore_below, options.ignore_above, options.pixel_size)


def _say(stack: Stack, notices: list[str], said: set[str]) -> None:
    for notice in notices:
        if notice not in said:
            print(f"{stack.name}: {notice}", file=sys.stderr)
    said.update(notices)


def _of_file(path: Path, options: argparse.Namespace) -> Iterator[Measured]:
    with closing(stack_at(path, _overrides(options))) as stack:
        said = set[str]()
        for plane in range(stack.count) if options.plane == "all" else [options.plane]:
            picture = with_bits(stack.read(plane), options.bits)
            _say(stack, picture.notices, said)
            title = f"{path}, plane {plane}" if options.plane == "all" and stack.count > 1 else str(path)
            result = histogram(picture, bins=options.bins, channel=options.channel, region=options.region)
            yield Measured(title, result, picture.pixels.shape[1::-1], picture.notices)


def _pooled(paths: list[Path], options: argparse.Namespace) -> list[Measured]:
    """One for each channel."""
    bits: dict[Stack, int | None] = {}
    plane, found = None if options.plane == "all" else options.plane, []
    if options.bins is not None:
        number_in("bins", options.bins, 1, 65536, whole=True)
    try:
        for path in paths:
            with closing(stack_at(path, _overrides(options))) as stack:
                _say(stack, stack.read(plane or 0).notices, set())
                bits[stack] = options.bits
        channels = finish(channels_of(bits, plane))
        for channel, planes in channels.items():
            pool = finish(PoolMembers(planes).pool_after([]))
            result = finish(
                measure(pool, options.channel, Scope(options.region, levels=pool.meaning.levels), options.bins)
            )
            found.append(
                Measured(f"pooled, channel {channel + 1}" if len(channels) > 1 else "pooled", result, None, [])
            )
    finally:
        for stack in bits:
            stack.close()
    return found


def _histogram(options: argparse.Namespace) -> int:
    paths = images_in(options.images, is_recursive=options.recursive)
    check_outputs([options.plot] if options.plot else [], paths)
    if options.pooled:
        found = _pooled(paths, options)
        return _print_one(found[0], options) if len(found) == 1 else _print_table([iter(found)], options)
    if paths != options.images or len(paths) > 1 or options.plane == "all":
        return _print_table((_of_file(path, options) for path in paths), options)
    (only,) = _of_file(paths[0], options)
    return _print_one(only, options)


def _print_one(found: Measured, options: argparse.Namespace) -> int:
    if options.plot:
        write(options.plot, plot_histogram(found.histogram))
    if options.json:
        print(json.dumps(found.json()))
    else:
        print(histogram_csv(found.histogram) if options.csv else summary(found.histogram, found.size), end="")
    return 0


def _print_table(files: Iterable[Iterator[Measured]], options: argparse.Namespace) -> int:
    """A row for each file and channel. A bad file does not stop the others."""
    if options.plot:
        raise TonescopeError("--plot draws one histogram. Give one image, or --pooled and planes of one channel.")
    rows: list[dict[str, Any]] = []
    has_failed = False
    for file in files:
        try:
            for each in file:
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
