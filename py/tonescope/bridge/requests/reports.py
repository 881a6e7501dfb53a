"""Requests for the table of measurements, the figure and the methods sentence.

They import `reports` only when they are made, which keeps it out of a first visit.
"""

from dataclasses import replace
from importlib import import_module
from typing import Literal, TypedDict

from ...core.placement import Box
from ...core.work import Work, as_part
from ...files.naming import output_name
from ...jobs.job import Job
from ..images import Images
from . import Pair, Urgency, request
from .saving import SavedFile

_PREVIEW_DOTS_PER_INCH = 150


class Measured(TypedDict):
    rows: list[dict[str, str | float | None]]
    notices: list[str]


class Marked(TypedDict):
    """A region, and the size of the image that it was marked on."""

    region: Box
    size: Pair


class TableForms(TypedDict):
    about: str
    columns: list[str]
    cells: list[list[str]]
    """As a person reads them."""
    forClipboard: str
    csv: SavedFile


class FigureLook(TypedDict):
    pictures: bool
    bins: int | None
    shares: bool
    cumulative: bool
    log: bool
    region: Box | None


@request(Urgency.BACKGROUND)
def measure(images: Images, image: int, name: str, link: str, marked: Marked | None) -> Work[Measured]:
    """All planes of one file, under the job in the link."""
    from ...reports.measuring import measuring_file

    source, job = images[image], replace(Job.from_link(link), plane="all")
    chosen, region, notices = (yield from as_part(source.as_read_by(job), 0, 0)), None, []
    if marked and tuple(marked["size"]) == source.chain.source.size:
        region = marked["region"]
    elif marked:
        notices.append(f"{name}: The region was marked on an image of another size, so all of this one is measured.")
    table = yield from measuring_file(name, chosen, job, region)
    return {"rows": list(table), "notices": notices + table.notices}


@request()
def table_forms(_images: Images, measured: Measured, name: str, decimal_mark: str) -> TableForms:
    """The rows of all files as one table. A spreadsheet reads what is pasted by the person's own decimal mark."""
    from ...reports.table import Table, for_excel, shown, spreadsheet_text

    table = Table(measured["rows"])
    if not any("threshold" in row for row in measured["rows"]):
        about = "Each row measures all the pixels. To measure only a part of the image, end the steps with a threshold."
    else:
        rows_of = "one class of the threshold" if "class" in table.columns else "the white pixels"
        about = f"Each row measures {rows_of}. The mean and the columns after it are the original's values there."
    return {
        "about": about,
        "columns": table.columns,
        "cells": [[shown(cell) for cell in row.values()] for row in table],
        "forClipboard": spreadsheet_text(table, "\t", decimal_mark),
        "csv": {
            "name": output_name(name, "csv", set(), "-measurements"),
            "data": for_excel(table.to_csv()),
            "notices": [],
        },
    }


@request(Urgency.BACKGROUND)
def prepare_figures(_images: Images) -> None:
    """Import matplotlib. The page's worker fetches it before it passes this on."""
    import_module("...reports.panels", __package__)


@request(Urgency.BACKGROUND)
def figure(
    images: Images,
    image: int,
    link: str,
    look: FigureLook,
    other: int | None,
    format: Literal["svg", "pdf", "png", "preview"],
) -> Work[SavedFile]:
    """A preview is a PNG for the screen. `other` is a second image, to compare with."""
    from ...reports.figure import drawing_figure
    from ...reports.inputs import Look

    source, job, kind = images[image], Job.from_link(link), "png" if format == "preview" else format
    second = None if other is None else (images[other].name, images[other].chain.source)
    chain, name = source.chain_for(is_pooled=job.pooled), "" if source.picture.format == "typed" else source.name
    work = drawing_figure(name, source.chosen, job, Look(**look), second, (chain.source, chain.running))
    sheet, notices = yield from as_part(work, 0, 0.5)
    yield 0.5
    data, more = sheet.encoded(kind, _PREVIEW_DOTS_PER_INCH) if format == "preview" else sheet.encoded(kind)
    return {"name": output_name(source.name, kind, set(), "-figure"), "data": data, "notices": notices + more}


@request()
def methods(images: Images, image: int | None, link: str, version: str) -> Work[str]:
    from ...reports.methods import Run, methods_text

    job, source = Job.from_link(link), None if image is None else images[image]
    steps = [step for step in job.recipe.steps if step.enabled]
    if source is None:
        return methods_text(job, None, [Run(step) for step in steps], version)
    chain, runs = source.chain_for(is_pooled=job.pooled), []
    for index, step in enumerate(steps):
        given = (yield from chain.full(steps[:index])).frame
        runs.append(Run((yield from step.restated(given)), given, (yield from chain.full(steps[: index + 1])).change))
    return methods_text(job, source.chosen, runs, version)
