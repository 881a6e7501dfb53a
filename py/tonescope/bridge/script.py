"""A job as a Python script. Names are only ever written through `repr`."""

from dataclasses import fields
from typing import Any

from ..core.colors.presets import hex_of
from ..core.work import Work
from ..files.formats import EXTENSIONS
from ..jobs.job import Job, overrides_of
from ..jobs.stack import AS_STORED
from ..recipes.step import Step, each_in_levels, last_palette
from .images import OpenImage

_INDEXED = ("png", "gif", "bmp", "pnm", "raw", "c")


def python_script(job: Job, source: OpenImage | None) -> Work[str]:
    """One call to a step where that says it all, since that is how the library is learnt. Otherwise the job itself."""
    name, extension = source.name if source else "photo.png", EXTENSIONS[job.format or "png"]
    target = f"{'tonescope-' * (name == f'result.{extension}')}result.{extension}"
    steps = [step for step in job.recipe.steps if step.enabled]
    is_read_plainly = not (job.plane or job.bits) and overrides_of(job) == AS_STORED
    is_plain = is_read_plainly and not (any(_depends_on_picture(step) for step in steps))
    if source and (source.picture.format == "typed" or (is_plain and not source.chain.source.meaning.is_measured)):
        lines = yield from _calls(job, source, target)
    else:
        lines = _whole_job(job, steps, name, target)
    return "\n".join(lines) + "\n"


def _settings(step: Step) -> dict[str, Any]:
    kinds = step.operation.signature.parameters
    return {
        name: value
        for name, value in step.parameters.items()
        if value is not None and kinds[name][0].matters(step.parameters)
    }


def _depends_on_picture(step: Step) -> bool:
    """Whether it has any that would be restated on another picture."""
    kinds = step.operation.signature.parameters
    return bool(step.set_on) and any(
        kinds[name][0].depends_on_picture and value != kinds[name][1] for name, value in _settings(step).items()
    )


def _whole_job(job: Job, steps: list[Step], name: str, target: str) -> list[str]:
    listed = [
        {"op": step.op, **_settings(step)} | ({"set_on": step.set_on.to_json()} if step.set_on else {})
        for step in steps
    ]
    options = [
        f"{each.name}={value!r}" for each in fields(job)[1:] if (value := getattr(job, each.name)) != each.default
    ]
    return [
        "import tonescope as ts",
        "",
        "steps = [",
        *(f"    {step!r}," for step in listed),
        "]",
        f"job = ts.Job({', '.join(['ts.Recipe(steps)', *options])})",
        f'print(*job.run({name!r}, {target!r}), sep="\\n")',
    ]


def _calls(job: Job, source: OpenImage, target: str) -> Work[list[str]]:
    kind, picture = job.format or "png", source.picture
    wanted = {
        f"format={kind!r}": kind == "gray-png",
        f"quality={job.quality}": job.quality,
        "indexed=True": kind == "png" and job.recipe.reduces_colors,
        "one_is_black=True": job.one_is_black,
    }
    options = [option for option, is_wanted in wanted.items() if is_wanted]
    if kind in _INDEXED and job.recipe.reduces_colors:
        palette = last_palette(job.recipe.steps, (yield from source.chain.running(job.recipe.steps))[1])
        options += [f"palette={hex_of(palette.colors)!r}"] if palette and palette.colors is not None else []
    if picture.format == "typed":
        array = f"np.array({picture.pixels.tolist()!r}, np.{picture.pixels.dtype.name})"
        lines = ["import numpy as np", "import tonescope as ts", "", f"image = {array}"]
    else:
        lines = ["import tonescope as ts", "", f"picture = ts.read({source.name!r})", "image = picture.pixels"]
        options.append("like=picture")
    for step in (yield from each_in_levels(job.recipe.steps, source.chain.running)):
        arguments = [f"{name}={value!r}" for name, value in _settings(step).items()]
        lines += [f"image = ts.{step.op}({', '.join(['image', *arguments])})"] * step.enabled
    return [*lines, f"ts.write({', '.join([repr(target), 'image', *options])})"]
