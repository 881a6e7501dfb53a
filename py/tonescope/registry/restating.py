"""Carrying a step's settings from the picture that they were set on to the picture that the step is given.

The page, a batch, the command and `Recipe.apply` all come through here. There are two stages:

1. `restated` gives the settings that a person would have typed on the new picture. A threshold of 128 on a photo
   becomes 32,896 on a 16-bit scan, while one of 40 HU stays 40 HU on another CT. The page shows these numbers.
2. `in_image_levels` goes on to turn true values into levels, which is all that an operation understands. On a CT whose
   level 0 stands for −1024 HU, 40 HU becomes level 1,064.
"""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, TypeAlias

from ..core.errors import TonescopeError
from ..core.measurable import Measurable
from ..core.units import Meaning
from ..core.work import Work
from .level_parameters import Level
from .parameters import Kind
from .set_on import Restating, SetOn
from .signature import Signature

Settings: TypeAlias = Mapping[str, Any]


class Restated(NamedTuple):
    settings: dict[str, Any]
    set_on: SetOn
    """Describes the new picture, since the settings now belong to it."""
    notices: tuple[str, ...] = ()


def restated(signature: Signature, settings: Settings, set_on: SetOn | None, image: Measurable) -> Work[Restated]:
    """Give the settings that mean the same on `image` as they did on the picture that `set_on` describes.

    Without a `set_on`, the settings are taken to be levels of `image` already.
    """
    typed = settings.get("levels")
    levels = (yield from image.levels(typed)) if typed or set_on is None else (yield from image.own_levels())
    old, new = set_on or SetOn(levels), SetOn.of(image, levels)
    # Only a setting that is in use is worth a notice, so the notices of `silent` are never read.
    noted, silent = Restating(old, new, image.size), Restating(old, new, image.size)
    found = dict(settings)
    for name, kind, default in _depending_on_picture(signature, settings):
        restating = noted if set_on and kind.matters(settings) else silent
        if isinstance(kind, Level):
            found[name] = _restated_level(kind, settings[name], default, restating)
        else:
            found[name] = _restated_other(kind, settings[name], restating)
    return Restated(found, new, tuple(noted.notices))


def _depending_on_picture(signature: Signature, settings: Settings) -> Iterator[tuple[str, Kind, Any]]:
    """Give the name, kind and default of each setting that another picture may change."""
    for name, (kind, default) in signature.parameters.items():
        if kind.depends_on_picture and name in settings:
            yield name, kind, default


def _restated_level(kind: Level, value: float | None, default: int | None, restating: Restating) -> float | None:
    """Restate a level such as a black point. One that nobody has set stays unset.

    On a photo, an unset black point is its default of 0. Among true values it is None, because there 0 is a value like
    any other: on a CT, 0 HU is water and lies far from black.
    """
    if value is None or (value == default == 0 and not restating.old.is_in_values):
        return None if restating.new.is_in_values else default
    return kind.restated(value, restating)


def _restated_other(kind: Kind, value: Any, restating: Restating) -> Any:
    """Restate any other setting.

    CLAHE's `bins` is offered only for deep images, so a step that was set on a photo has none. When that step meets a
    deep image, it gets the suggested value, as it would have if it had been added there.
    """
    if value is not None:
        return kind.restated(value, restating)
    return kind.description["suggested"] if kind.description["deepOnly"] and restating.becomes_deep else None


def in_image_levels(
    signature: Signature, settings: Settings, set_on: SetOn | None, image: Measurable, *, is_exact: bool = True
) -> Work[tuple[dict[str, Any], tuple[str, ...]]]:
    """Give the settings in the image's own levels, ready for the operation, together with any notices.

    If `is_exact`, a level may lie between two of the image's levels, or beyond its range, so that a window of −160 to
    240 HU keeps its slope on a slice that ends at 100 HU. Otherwise each level is whole and within the range, as a
    direct call such as `tonescope.stretch` requires.
    """
    if set_on is None:
        return (yield from signature.within(settings, image)), ()
    stated, here, notices = yield from restated(signature, settings, set_on, image)
    meaning, found = image.meaning._replace(levels=here.levels or image.depth), dict(stated)
    if "levels" in found and meaning.levels != image.depth:
        found["levels"] = meaning.levels
    # The command's flags are true values of each file. In a photo those are its levels, so 300 is an error there.
    are_typed_levels = set_on.levels is None and not meaning.is_measured
    for name, kind, default in _depending_on_picture(signature, stated):
        value = stated[name]
        if value is not None and are_typed_levels and kind.matters(stated):
            kind.check_within(name, value, meaning.levels)
        found[name] = default if value is None else kind.to_levels(value, meaning, is_exact=is_exact)
    for low, high in _ranges(signature, found):
        _check_order(low, high, settings, may_fall=min(set_on.scale[1], meaning.scale[1]) < 0)
        given = [stated[name] is not None and settings[name] is not None for name in (low, high)]
        found[low], found[high] = _in_order(found[low], found[high], given, meaning, is_exact=is_exact)
    return found, notices


def _ranges(signature: Signature, settings: Settings) -> list[tuple[str, str]]:
    """Name the two ends of each range of levels that is in use, such as ("black", "white")."""
    kinds = ((name, kind) for name, (kind, _) in signature.parameters.items() if isinstance(kind, Level))
    return [(name, kind.below) for name, kind in kinds if kind.below and kind.matters(settings)]


def _check_order(low: str, high: str, settings: Settings, *, may_fall: bool) -> None:
    """Refuse a range that is empty or runs backward, and quote the numbers as they were typed.

    A range `may_fall` where high values are dark, as in an inverted X-ray. Its ends may then come in either order.
    """
    first, last = settings[low], settings[high]
    if first is not None and last is not None and (first == last or (first > last and not may_fall)):
        raise TonescopeError(f"{low} ({first}) must be below {high} ({last}). Lower the one or raise the other.")


def _in_order(
    low: float, high: float | None, given: list[bool], meaning: Meaning, *, is_exact: bool
) -> tuple[float, float | None]:
    """Keep `low` below `high` once both have become levels. `given` says, for each, whether a person set it.

    Three things can spoil a range that was in order when it was typed:

    - The image's values fall as its levels rise, so the ends have changed places. They are swapped back.
    - One end was left unset, and the other has passed it. The unset end moves: a white point at level −50 puts an unset
      black point at −51.
    - Both ends have come to one level, as 1000 and 1010 of 65,535 do in 8 bits. They are set one level apart.
    """
    last = meaning.levels - 1 if high is None else high
    if low < last:
        return low, high
    if low > last and all(given):
        return last, low
    return (last - 1, last) if not given[0] or (not is_exact and last) else (low, low + 1)
