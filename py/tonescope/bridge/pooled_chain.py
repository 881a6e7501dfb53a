"""The frames of one plane, under steps that measure all planes of its channel together, as a pooled download does."""

from collections.abc import Sequence
from dataclasses import replace
from weakref import WeakKeyDictionary

from ..core.change import Change, Plan
from ..core.frame import Frame
from ..core.work import Work, as_part
from ..jobs.saving import Chosen
from ..jobs.stack import Stack, channels_of
from ..recipes.pool import PoolMembers
from ..recipes.pooling import frozen
from ..recipes.step import Step
from .chain import Chain, keys_of

_MOST_KEPT = 64
_FOUND = WeakKeyDictionary[Stack, dict[object, tuple[Step, Change]]]()
"""What the steps measured, which lasts while the person goes from plane to plane."""


class PooledChain(Chain):
    def __init__(self, source: Frame, chosen: Chosen) -> None:
        super().__init__(source)
        self._chosen, self._channel = chosen, chosen.stack.channel_of(chosen.plane)
        self._members: PoolMembers | None = None

    def prepare(self, steps: Sequence[Step], /) -> Work[None]:
        yield from self._fixed(steps)

    def plan(self, steps: Sequence[Step], frame: Frame) -> Plan:
        fixed, measured = yield from self._fixed(steps)
        change = yield from fixed.plan(frame)
        if measured is None or len(measured.transfers) != len(change.transfers):
            return change
        # A fixed table does not know the limits that it was made from, at which the page draws its handles.
        pairs = zip(change.transfers, measured.transfers, strict=True)
        transfers = tuple(replace(own, marks=own.marks or pooled.marks) for own, pooled in pairs)
        finding = change.finding and f"Found from all planes together. {change.finding}"
        return replace(change, transfers=transfers, finding=finding, notices=(*measured.notices, *change.notices))

    def _fixed(self, steps: Sequence[Step]) -> Work[tuple[Step, Change | None]]:
        """The last of the steps with what it measures fixed, and what it found on the pool."""
        if not (steps[-1].enabled and steps[-1].measures):
            return steps[-1], None
        stack, bits = self._chosen.stack, self._chosen.bits
        found, key = _FOUND.setdefault(stack, {}), (bits, self._channel, keys_of(steps)[-1])
        if key not in found:
            earlier = list(steps[:-1])
            for index in range(len(earlier)):
                earlier[index], _ = yield from self._fixed(steps[: index + 1])
            if self._members is None:
                self._members = PoolMembers((yield from as_part(channels_of({stack: bits}), 0, 0))[self._channel])
            fixed, measured = yield from frozen(steps[-1], self._members, earlier)
            # Without its `apply`, which may hold on to the planes and so to the stack.
            found[key] = fixed, Change(Frame.gray, measured.transfers, notices=measured.notices)
            if len(found) > _MOST_KEPT:
                del found[next(iter(found))]
        return found[key]
