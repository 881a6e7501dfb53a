"""Fitting a step's settings to a picture. The page, a batch, the command and `Recipe.apply` all come through here."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from ..core.errors import TonescopeError
from ..core.measurable import Measurable
from ..core.units import Meaning
from ..core.work import Work
from .level_parameters import Level
from .set_on import Restating, SetOn
from .signature import Signature


class Restated(NamedTuple):
    settings: dict[str, Any]
    set_on: SetOn
    notices: tuple[str, ...] = ()


def restated(
    signature: Signature, settings: Mapping[str, Any], set_on: SetOn | None, image: Measurable
) -> Work[Restated]:
    """The settings that mean the same, as if they had been made on this image. With no `set_on` they are its levels."""
    typed = settings.get("levels")
    levels = (yield from image.levels(typed)) if typed or set_on is None else (yield from image.own_levels())
    here = SetOn.of(image, levels)
    restating, found = Restating(set_on or SetOn(levels), here, image.size), dict(settings)
    for name, (kind, default) in signature.parameters.items():
        if not kind.depends_on_picture or name not in settings:
            continue
        value, is_level = settings[name], isinstance(kind, Level)
        if is_level and not restating.old.is_in_values and value == default and not default:
            value = None  # The first level of a photo says nothing of any true value.
        if value is not None:
            # Only a setting that is in use is worth a notice.
            quiet = Restating(restating.old, here, image.size)
            value = kind.restated(value, restating if set_on and kind.matters(settings) else quiet)
        elif set_on and kind.description["deepOnly"] and (set_on.levels or levels) <= 256 < levels:
            value = kind.description["suggested"]
        found[name] = default if value is None and is_level and not here.is_in_values else value
    return Restated(found, here, tuple(restating.notices))


def fitted(
    signature: Signature, settings: Mapping[str, Any], set_on: SetOn | None, image: Measurable, *, is_exact: bool = True
) -> Work[tuple[dict[str, Any], tuple[str, ...]]]:
    """The settings in the image's own levels, and notices. Unless `is_exact`, levels are whole and within its range."""
    if set_on is None:
        return (yield from signature.within(settings, image)), ()
    stated, here, notices = yield from restated(signature, settings, set_on, image)
    meaning, found = image.meaning._replace(levels=here.levels or image.depth), dict(stated)
    if "levels" in found and meaning.levels != image.depth:
        found["levels"] = meaning.levels
    for name, (kind, default) in signature.parameters.items():
        if kind.depends_on_picture and name in found:
            value = found[name]
            if value is not None and set_on.levels is None and not meaning.is_measured and kind.matters(found):
                kind.check_within(name, value, meaning.levels)
            found[name] = default if value is None else kind.in_levels(value, meaning, is_exact=is_exact)
    for low, (kind, _) in signature.parameters.items():
        if isinstance(kind, Level) and kind.below and kind.matters(found):
            _check_order(low, kind.below, settings, may_fall=min(set_on.scale[1], meaning.scale[1]) < 0)
            given = [stated[name] is not None and settings[name] is not None for name in (low, kind.below)]
            found[low], found[kind.below] = _in_order(found[low], found[kind.below], given, meaning, is_exact=is_exact)
    return found, notices


def _check_order(low: str, high: str, settings: Mapping[str, Any], *, may_fall: bool) -> None:
    """In the numbers that were typed. Where high values are dark, a range is taken either way round."""
    first, last = settings[low], settings[high]
    if first is not None and last is not None and (first == last or (first > last and not may_fall)):
        raise TonescopeError(f"{low} ({first}) must be below {high} ({last}). Lower the one or raise the other.")


def _in_order(
    low: float, high: float | None, given: list[bool], meaning: Meaning, *, is_exact: bool
) -> tuple[float, float | None]:
    """An end that was not given, or that has met the other, makes way."""
    last = meaning.levels - 1 if high is None else high
    if low < last:
        return low, high
    if low > last and all(given):
        return last, low
    return (last - 1, last) if not given[0] or (not is_exact and last) else (low, low + 1)
