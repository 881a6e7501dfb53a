"""An open image, and the frames that the current recipe makes of it. Steps before an edit are not run again."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

from ..core.change import Change, Plan
from ..core.frame import Frame, without_pixels
from ..core.work import Work, as_part, at_once
from ..recipes.step import Step, in_step, with_order_noted

DRAFT_PIXELS = 240_000
_MOST_CACHED_BYTES = 500_000_000
Key = tuple[str, ...]


@dataclass(frozen=True)
class Stage:
    """The image after some steps, and what the last of them did."""

    frame: Frame
    change: Change | None = None
    is_guess: bool = False
    """Whether it rests on measurements of a draft."""


def keys_of(steps: Sequence[Step]) -> list[Key]:
    """For the original and then each step: the steps that have acted so far."""
    keys: list[Key] = [()]
    for step in steps:
        keys.append(
            (*keys[-1], json.dumps([step.op, step.parameters, repr(step.set_on)])) if step.enabled else keys[-1]
        )
    return keys


class Chain:
    def __init__(self, source: Frame) -> None:
        self.source = source
        self._full: dict[Key, Stage] = {(): Stage(source)}
        self._drafts: dict[Key, Stage] = {}
        self._changes: dict[Key, Change | None] = {}

    def plan(self, steps: Sequence[Step], frame: Frame) -> Plan:
        """What the last of the steps does to a frame that the others have made."""
        return steps[-1].plan(frame)

    def prepare(self, _steps: Sequence[Step], /) -> Work[None]:
        """Whatever `plan` needs besides its frame, so that a draft can tell whether it needs that frame's pixels."""
        return at_once(None)

    def keep_only(self, steps: Sequence[Step]) -> None:
        wanted = set(keys_of(steps))
        for cache in (self._full, self._drafts, self._changes):
            for key in cache.keys() - wanted:
                del cache[key]

    def known(self, steps: Sequence[Step]) -> list[Stage | None]:
        """The full-size stages that are at hand, from the original on."""
        return [self._full.get(key) for key in keys_of(steps)]

    def running(self, steps: Sequence[Step]) -> Work[tuple[Frame, list[Change | None]]]:
        """The result, and what each step did."""
        frame, keys = (yield from self.full(steps)).frame, keys_of(steps)[1:]
        changes = [self._changes.get(key) if step.enabled else None for step, key in zip(steps, keys, strict=True)]
        return frame, with_order_noted(steps, changes)

    def full(self, steps: Sequence[Step]) -> Work[Stage]:
        keys = keys_of(steps)
        done = max(index for index, key in enumerate(keys) if key in self._full)
        stage, left = self._full[keys[done]], len(steps) - done
        for place, index in enumerate(range(done, len(steps))):
            if steps[index].enabled:
                with in_step(index):
                    change = yield from as_part(
                        self.plan(steps[: index + 1], stage.frame), place / left, (place + 0.2) / left
                    )
                    frame = yield from as_part(change.apply(stage.frame), (place + 0.2) / left, (place + 1) / left)
                stage = Stage(frame, change)
                self._store(keys[index + 1], stage)
        return stage

    def drafts(self, steps: Sequence[Step]) -> Work[list[Stage]]:
        """Small stages, from the original on. Each is measured on the full image where that costs no pass over it."""
        keys = keys_of(steps)
        if () not in self._drafts:
            self._drafts[()] = Stage(self.source.draft(DRAFT_PIXELS))
        stages = [self._drafts[()]]
        for index in range(len(steps)):
            stage = self._drafts.get(keys[index + 1])
            if stage is None:
                with in_step(index):
                    yield from self.prepare(steps[: index + 1])
                    stage = yield from self._draft_step(steps[: index + 1], stages[-1], keys[index], keys[index + 1])
                self._drafts[keys[index + 1]] = stage
            stages.append(stage)
        return stages

    def _draft_step(self, steps: Sequence[Step], small: Stage, before: Key, after: Key) -> Work[Stage]:
        done, full = self._full.get(after), self._full.get(before)
        if done and done.frame.width * done.frame.height <= DRAFT_PIXELS:
            return done
        change = done.change if done else without_pixels(self.plan(steps, full.frame)) if full else None
        is_guess = change is None or small.is_guess
        if change is None:
            change = yield from self.plan(steps, small.frame)
        elif full and not done and (frame := without_pixels(change.apply(full.frame))):
            self._store(after, Stage(frame, change))
        draft = small.frame if change.effort == 1 else small.frame.draft(DRAFT_PIXELS // change.effort)
        return Stage((yield from change.apply(draft)), change, is_guess)

    def _store(self, key: Key, stage: Stage) -> None:
        self._full[key], self._changes[key] = stage, stage.change
        if key in self._drafts and self._drafts[key].is_guess:
            del self._drafts[key]
        # The original and the last two stages always stay; earlier ones can be made again.
        for early in sorted(self._full, key=len)[1:-2]:
            sizes = {id(each.frame.base): each.frame.base.nbytes for each in self._full.values()}
            if sum(sizes.values()) > _MOST_CACHED_BYTES:
                del self._full[early]
