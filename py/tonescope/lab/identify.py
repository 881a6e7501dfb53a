"""Naming the operation that turned one image into another."""

import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from PIL import Image as Pillow

from ..core.color import to_gray
from ..core.errors import TonescopeError
from ..core.frame import Frame
from ..core.pixels import Image, checked_image, color_of, simplified
from ..core.work import Work, as_part, finish
from ..recipe import Recipe, Step
from ..registry.parameters import number_in
from .difference import Difference, difference
from .trials import Trial, diffusion_trials, gray_steps, palette_trials, palettes_to_try, tone_trials

SWAPPED = "red and blue swapped"
JPEG = "the result saved as JPEG"
_KEPT = 8
_SCREENED_ROWS = 16
_SAMPLED_PIXELS = 1 << 14


@dataclass(frozen=True)
class Candidate:
    """One explanation of a result."""

    recipe: Recipe
    """The steps as they should have been, without the slip."""
    description: str
    slip: str | None
    difference: Difference
    """Between the result and these steps with the slip. For JPEG, whose loss cannot be redone exactly: without it."""
    expected: Callable[[], Image] = field(repr=False, compare=False)
    """Computes the image that the result was compared with."""
    standard: tuple[str, Recipe] | None = field(default=None, repr=False)
    """The usual way to do the same, and what sets it apart."""

    @property
    def differing_pixels(self) -> int:
        return self.difference.pixels

    @property
    def fits(self) -> bool:
        """Whether this explains the result: exactly, up to JPEG's loss, or but for rounding or a few pixels."""
        error = self.difference
        return JPEG in (self.slip or "") or error.share <= 0.01 or error.psnr >= 45


class _Start(NamedTuple):
    """The original, or a gray version of it."""

    frame: Frame
    steps: list[Step]
    words: str = ""
    slip: str | None = None


class _Guess(NamedTuple):
    start: _Start
    trial: Trial
    swapped: bool = False

    def run(self, rows: int | None = None) -> Work[Image]:
        frame = self.start.frame if rows is None else Frame(self.start.frame.read(slice(rows)))
        pixels = color_of((yield from (yield from self.trial.run(frame)).pixels()))
        return pixels[..., ::-1] if self.swapped and pixels.ndim == 3 else pixels


def identify(original: Image, result: Image, *, levels: int | None = None) -> list[Candidate]:
    """Try the known operations and their conventions. Best first; if the best's `fits` is false, nothing fits."""
    return finish(identifying(checked_image(original, "original"), checked_image(result, "result"), levels))


def identifying(original: Image, result: Image, levels: int | None) -> Work[list[Candidate]]:
    if original.shape[:2] != result.shape[:2]:
        sizes = [f"{image.shape[1]}×{image.shape[0]}" for image in (original, result)]
        raise TonescopeError(f"The original is {sizes[0]}, but the result is {sizes[1]}. They must be the same size.")
    source, actual = Frame(original), simplified(color_of(result))
    if levels is not None:
        levels = yield from source.levels(number_in("levels", levels, 2, 65536, whole=True))
    elif (top := max(int(color_of(original).max()), int(actual.max()))) < 32 and top > 1:
        levels = 1 << top.bit_length()  # Surely an exercise in few bits.

    guesses: list[_Guess] = []
    for index, start in enumerate(starts := list(_starts(source, actual))):
        guesses += yield from as_part(
            _promising(start, actual, levels), 0.8 * index / len(starts), 0.8 * (index + 1) / len(starts)
        )
    candidates = []
    for index, guess in enumerate(guesses):
        expected = yield from as_part(
            guess.run(), 0.8 + 0.2 * index / len(guesses), 0.8 + 0.2 * (index + 1) / len(guesses)
        )
        candidates.append(_candidate(guess, difference(actual, expected, levels)))
    # The sort is stable, so among equals the likelier trial stays first.
    candidates.sort(key=lambda each: (each.difference.pixels > 0, each.difference.squared_error, each.slip is not None))
    if candidates[0].differing_pixels:
        yield 1
        candidates = _any_curve(source, actual, levels) + _through_jpeg(candidates[:4], actual) + candidates
    return candidates[:_KEPT]


def _starts(source: Frame, actual: Image) -> Iterator[_Start]:
    if not source.is_color or actual.ndim == 3:
        yield _Start(source, [])
        return
    steps = gray_steps()
    for words, step in steps:
        yield _Start(finish(step.run(source)), [step], words)
    swapped = Frame(np.ascontiguousarray(source.base[..., [2, 1, 0, 3][: source.base.shape[2]]]))
    yield _Start(finish(steps[0][1].run(swapped)), [steps[0][1]], steps[0][0], SWAPPED)


def _promising(start: _Start, actual: Image, levels: int | None) -> Work[list[_Guess]]:
    """Screen all trials cheaply, and keep those worth a full comparison."""
    palettes = palettes_to_try(actual)
    stride = 1 + int((actual.shape[0] * actual.shape[1] / _SAMPLED_PIXELS) ** 0.5)
    tone = [*tone_trials(start.frame, actual, levels), *palette_trials(palettes)]
    kept: list[_Guess] = []
    for trials, rows, spacing in (
        (tone, None, stride),
        (list(diffusion_trials(start.frame, palettes)), _SCREENED_ROWS, 1),
    ):
        scores, sample = [], actual[:rows:spacing, ::spacing]
        for index, trial in enumerate(trials):
            yield (index / len(trials) + (rows is not None)) / 2
            try:
                expected = finish(_Guess(start, trial).run(rows))[::spacing, ::spacing]
            except TonescopeError:  # A guessed setting that this image does not allow.
                continue
            if expected.dtype == actual.dtype or rows is None:
                scores.append((difference(sample, expected).squared_error, _Guess(start, trial)))
                if expected.ndim == actual.ndim == 3:
                    scores.append((difference(sample, expected[..., ::-1]).squared_error, _Guess(start, trial, True)))
        scores.sort(key=lambda scored: scored[0])
        # All that fit the sample exactly go on: a flat sky or a thin sample may not tell them apart.
        kept += [guess for rank, (error, guess) in enumerate(scores) if rank < (1 if rows else 4) or error == 0]
    return kept


def _candidate(guess: _Guess, error: Difference) -> Candidate:
    start, trial = guess.start, guess.trial
    slips = [slip for slip in (start.slip, trial.slip, SWAPPED if guess.swapped else None) if slip]
    recipe = Recipe([*start.steps, *([trial.step] if trial.step else [])])
    words = ", then ".join(part for part in (start.words, trial.words if trial.step or not start.words else "") if part)
    standard = trial.standard and (trial.standard[0], Recipe([*start.steps, trial.standard[1]]))
    return Candidate(
        recipe,
        f"{words}, with {' and '.join(slips)}" if slips else words,
        " and ".join(slips) or None,
        error,
        lambda: finish(guess.run()),
        ("done without that slip, it comes out otherwise", recipe) if slips else standard,
    )


def _any_curve(source: Frame, actual: Image, levels: int | None) -> list[Candidate]:
    """Any rising table at all is the same as matching to the result's own histogram."""
    if (
        source.is_color != (actual.ndim == 3)
        or source.base.dtype != actual.dtype
        or actual.max() >= (levels or source.depth)
    ):
        return []
    step = Step.from_dict({"op": "match", "reference": actual, "levels": levels})
    guess = _Guess(
        _Start(source, []), Trial("matching to its own histogram: a rising curve, but none of the named ones", step)
    )
    error = difference(actual, finish(guess.run()), levels)
    return [] if error.pixels or actual.min() == actual.max() else [_candidate(guess, error)]


def _through_jpeg(candidates: list[Candidate], actual: Image) -> list[Candidate]:
    """If compressing a candidate brings it much nearer to the result, the result was a JPEG."""
    height, width = actual.shape[:2]
    if actual.dtype != np.uint8 or min(height, width) < 8:
        return []
    top, left = max(0, height - 128) // 32 * 16, max(0, width - 128) // 32 * 16  # On JPEG's grid of blocks.

    def middle(image: Image) -> Image:
        return np.ascontiguousarray(image[top : top + 128, left : left + 128])

    def distance(image: Image) -> float:
        # By luma, which all encoders treat alike; they subsample color each in their own way.
        ours, theirs = (to_gray(each) if each.ndim == 3 else each for each in (image, middle(actual)))
        return difference(ours, theirs).squared_error

    def compressed(image: Image, quality: int) -> Image:
        file = io.BytesIO()
        Pillow.fromarray(image).save(file, "jpeg", quality=quality)
        return np.asarray(Pillow.open(file))

    crops = [(middle(each.expected()), each) for each in candidates]
    crops = [(crop, each) for crop, each in crops if crop.dtype == np.uint8]
    if not crops:
        return []
    quality = min(range(5, 101), key=lambda quality: distance(compressed(crops[0][0], quality)))
    crop, best = min(crops, key=lambda pair: distance(compressed(pair[0], quality)))
    if distance(compressed(crop, quality)) >= 0.5 * distance(crop):
        return []
    slip = f"{best.slip} and {JPEG}" if best.slip else JPEG
    description = f"{best.description}, then saved as JPEG (quality about {quality})"
    return [replace(best, description=description, slip=slip, standard=None)]
