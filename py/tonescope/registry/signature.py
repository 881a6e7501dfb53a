"""The keyword parameters of a function, each annotated with its `Kind`."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..core.errors import unknown_name
from ..core.measurable import Measurable
from ..core.work import Work
from .level_parameters import Level
from .parameters import Kind


@dataclass(frozen=True)
class Signature:
    """The parameters of an operation. Only the name `levels` has a fixed meaning: it is L, the number of levels."""

    function: Callable[..., Any]

    @cached_property
    def parameters(self) -> dict[str, tuple[Kind, Any]]:
        """The kind and the default of each parameter after the image, by its name."""
        keywords = list(inspect.signature(self.function).parameters.values())[1:]
        return {keyword.name: (keyword.annotation.__metadata__[0], keyword.default) for keyword in keywords}

    def checked(self, given: Mapping[str, object], *, in_values: bool = False) -> dict[str, Any]:
        """Check the given settings, and fill in the defaults of the others.

        If they are `in_values`, a missing black point becomes None instead of its default of 0, since 0 is then a true
        value like any other.
        """
        for name in given:
            if name not in self.parameters:
                raise unknown_name(f"{self.function.__name__} parameter", name, self.parameters)
        found = {}
        for name, (kind, usual) in self.parameters.items():
            default = None if in_values and isinstance(kind, Level) else usual
            value, check = given.get(name, default), kind.check_in_values if in_values else kind.check
            found[name] = None if value is None and default is None else check(name, value)
        return found

    def within(self, settings: Mapping[str, Any], image: Measurable) -> Work[dict[str, Any]]:
        """Check that each level among the settings is one that this image can have, and give the settings back."""
        for name, (kind, _) in self.parameters.items():
            if kind.depends_on_picture and settings.get(name) and kind.matters(settings):
                kind.check_within(name, settings[name], (yield from image.levels(settings.get("levels"))))
        return dict(settings)
