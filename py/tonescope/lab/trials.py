"""The guesses that `identify` tries: known operations, their conventions, and the usual slips."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from ..core.frame import Frame
from ..core.pixels import Array, Image, planes_of
from ..core.work import Work, finish
from ..methods.diffusion import ROUNDINGS, Diffusion
from ..methods.kernels import KERNELS
from ..methods.ordered import MATRICES
from ..ops.equalize import RULE_TITLES
from ..ops.gray import GRAY_METHODS
from ..ops.match import SHAPES
from ..ops.quantize import ready_for
from ..ops.threshold import METHODS
from ..recipe import Step
from .trace import step_palette

WRAPS = "8-bit wrap-around instead of clamping"
_RULES = {
    "textbook": "by the textbook rule",
    "truncate": "with truncation",
    "minus-one": "by the minus-one rule",
    "opencv": "by OpenCV's rule",
    "pillow": "by Pillow's rule",
    "imagej": "by ImageJ's rule",
}
_MODES = {"luma": ", on brightness", "each": ", on each channel", "linked": ", with linked channels"}
_ARITHMETICS = {"precise": "precise", "truncate": "truncating 8-bit", "floor": "flooring 8-bit"}
_SWAPPED_WEIGHTS = replace(KERNELS["floyd-steinberg"], below=((0, 1, 5, 3, 0),))


@dataclass(frozen=True)
class Trial:
    words: str
    step: Step | None
    slip: str | None = None
    slipped: Callable[[Frame, Step], Work[Frame]] | None = None
    """Runs the step the way the slip does."""
    standard: tuple[str, Step] | None = None
    """The usual form of the step, and what sets it apart."""

    def run(self, frame: Frame) -> Work[Frame]:
        if self.step is None:
            return frame
        return (yield from (self.slipped(frame, self.step) if self.slipped else self.step.run(frame)))


def _step(op: str, **parameters: Any) -> Step:
    return Step.from_dict({"op": op, **parameters})


def gray_steps() -> list[tuple[str, Step]]:
    return [(f"conversion to gray ({title})", _step("gray", method=name)) for name, title in GRAY_METHODS.items()]


def tone_trials(source: Frame, result: Image, levels: int | None) -> Iterator[Trial]:
    """Everything but error diffusion, the likeliest first: among equal fits, the earliest wins."""
    yield Trial("the original, unchanged", None)
    yield Trial("inversion", _step("invert", levels=levels))
    modes = _MODES if source.is_color else {"luma": ""}
    for (mode, on), method in product(modes.items(), RULE_TITLES):
        textbook = _step("equalize", channels=mode, levels=levels)
        how = "rounds" if method == "truncate" else "is round((L − 1)·C/N)"
        yield Trial(
            f"equalization {_RULES.get(method, f'by {method.upper()}')}{on}",
            _step("equalize", method=method, channels=mode, levels=levels),
            standard=None if method == "textbook" else (f"the textbook rule {how}", textbook),
        )
    modes = {mode: on for mode, on in _MODES.items() if mode != "luma"} if source.is_color else {"linked": ""}
    for mode, on in modes.items():
        yield from _stretches(mode, on, levels)
        for rounding in (np.floor, np.round):
            yield Trial(
                f"equalization{on}",
                _step("equalize", channels=mode, levels=levels),
                f"L in place of L − 1, and {WRAPS}",
                _overflowing(rounding),
            )
    yield from _fewer_levels(source, result, levels)
    for limit in (2, 3, 4, 1, 40):
        yield Trial(f"CLAHE with clip limit {limit} on 8×8 tiles", _step("clahe", clip_limit=limit, levels=levels))
    yield Trial("the pipeline after AVHEQ", _step("avheq", levels=levels))
    for shape in SHAPES:
        yield Trial(f"matching to a {shape} histogram", _step("match", target=shape, levels=levels))
    for gamma in (2, 0.5, 2.2, 1 / 2.2, 1.5, 2.5, 0.4):
        yield Trial(f"gamma {gamma:.3g}", _step("adjust_levels", gamma=gamma, levels=levels))
    if source.depth == 256 and result.dtype == np.uint8 and levels is None:
        yield from _wrapped_arithmetic(source, result)


def _stretches(mode: str, on: str, levels: int | None) -> Iterator[Trial]:
    kinds: dict[str, dict[str, Any]] = {"a min-max stretch": {}}
    for low in (5, 1, 2, 10):
        kinds[f"a stretch between percentiles {low} and {100 - low}"] = {
            "method": "percentile",
            "low": low,
            "high": 100 - low,
        }
    for cutoff in (5, 1, 10):
        kinds[f"a stretch with a {cutoff}% peak cut-off"] = {"method": "peak", "cutoff": cutoff}
    for words, settings in kinds.items():
        step = _step("stretch", channels=mode, levels=levels, **settings)
        yield Trial(words + on, step)
        yield Trial(words + on, step, "truncation instead of rounding", _stretching(np.floor, clamps=True))
        if settings:
            for rounding in (_half_up, np.floor, np.trunc):
                yield Trial(words + on, step, WRAPS, _stretching(rounding, clamps=False))
            yield Trial(words + on, step, WRAPS, _stretching(np.floor, clamps=False, subtracts_in_bytes=True))


def _half_up(values: Array) -> Array:
    return np.floor(values + 0.5)


def _stretching(
    rounding: Callable[[Array], Array], *, clamps: bool, subtracts_in_bytes: bool = False
) -> Callable[[Frame, Step], Work[Frame]]:
    def run(frame: Frame, step: Step) -> Work[Frame]:
        tables = []
        for transfer in (yield from step.plan(frame)).transfers:
            count, (dark, bright) = len(transfer.table), transfer.marks or (0, 0)
            above = (np.arange(count) - dark) % count if subtracts_in_bytes else np.arange(count) - dark
            exact = rounding(above * float(count - 1) / max(bright - dark, 1)).astype(np.int64)
            tables.append(exact.clip(0, count - 1) if clamps else exact % count)
        return frame.mapped(tables)

    return run


def _overflowing(rounding: Callable[[Array], Array]) -> Callable[[Frame, Step], Work[Frame]]:
    def run(frame: Frame, step: Step) -> Work[Frame]:
        counts = (yield from step.plan(frame)).counts
        assert counts is not None
        return frame.mapped([rounding(len(row) * np.cumsum(row) / max(row.sum(), 1)) % len(row) for row in counts])

    return run


def _wrapped_arithmetic(source: Frame, result: Image) -> Iterator[Trial]:
    """Adding a constant, or multiplying by one. The constant to add is read off the first pixel."""

    def mapping(table: Array) -> Callable[[Frame, Step], Work[Frame]]:
        def run(frame: Frame, _: Step) -> Work[Frame]:
            yield 0
            return frame.mapped([table % 256])

        return run

    shift = (int(planes_of(result)[0][0, 0]) - int(planes_of(source.read(slice(1)))[0][0, 0])) % 256
    if shift:
        words, limits = (
            (f"adding {shift}", {"white": 255 - shift, "out_low": shift})
            if shift <= 128
            else (f"subtracting {256 - shift}", {"black": 256 - shift, "out_high": shift - 1})
        )
        yield Trial(words, _step("adjust_levels", **limits), WRAPS, mapping(np.arange(256) + shift))
    for gain in (2, 1.5, 3):
        step = _step("adjust_levels", white=int(255 / gain))
        yield Trial(f"multiplying by {gain}", step, WRAPS, mapping(np.floor(np.arange(256) * gain)))


def _fewer_levels(source: Frame, result: Image, levels: int | None) -> Iterator[Trial]:
    # A search over the window is for the rare student who was told other numbers; equal maxima are tried once.
    seen: set[object] = set()
    for half_window, threshold in product(
        (5, *range(1, 16), 20, 25), (0.0003, 0.0001, 0.0002, 0.0005, 0.001, 0.002, 0)
    ):
        step = _step("multilevel_threshold", half_window=half_window, threshold=threshold, levels=levels)
        marks = tuple(transfer.marks for transfer in finish(step.plan(source)).transfers)
        is_default = not seen
        if marks not in seen and (is_default or set(marks[0]) >= set(_few_levels(planes_of(result)[0]) or [-1])):
            yield Trial(f"multilevel thresholding (half window {half_window}, threshold {threshold:g})", step)
        if is_default:
            yield Trial("multilevel thresholding", step, "ties going to the brighter maximum", _ties_up)
        seen.add(marks)
    if source.is_color:
        yield Trial("hue thresholding", _step("threshold_hue"))
        yield Trial("hue thresholding at full saturation and value", _step("threshold_hue", saturation_value="max"))
        return
    for method, title in METHODS.items():
        for classes in (3, 4, 5) if method == "multi-otsu" else (3,) * (method != "manual"):
            words = f"thresholding by {title}'s method" + (
                f", into {classes} classes" if method == "multi-otsu" else ""
            )
            yield Trial(words, _step("threshold", method=method, classes=classes, levels=levels))
    level = int(planes_of(finish(source.pixels()))[0][planes_of(result)[0] == 0].max(initial=0))
    yield Trial(f"thresholding at level {level}", _step("threshold", method="manual", level=level, levels=levels))


def _ties_up(frame: Frame, step: Step) -> Work[Frame]:
    tables = []
    for transfer in (yield from step.plan(frame)).transfers:
        maxima = np.array(transfer.marks)
        tables.append(maxima[np.searchsorted(maxima[:-1] + maxima[1:], 2 * np.arange(len(transfer.table)), "right")])
    return (yield from frame.in_8_bits()).mapped(tables)


def _few_levels(plane: Image) -> list[int]:
    levels: list[int] = np.flatnonzero(np.bincount(plane.ravel()[:: 1 + plane.size // 50_000])).tolist()
    return levels if len(levels) <= 128 else []


def palettes_to_try(result: Image) -> dict[str, Any]:
    """The usual palettes, and the very colors that the result has if they are few."""
    palettes: dict[str, Any] = {"the 8 corner colors": "rgb8"} if result.ndim == 3 else {"black and white": "bw"}
    planes = [plane.astype(np.int32) for plane in planes_of(result)] * 3
    colors = [f"#{key:06x}" for key in np.unique(planes[0] << 16 | planes[1] << 8 | planes[2])[:33].tolist()]
    if result.dtype == np.uint8 and set(_few_levels(planes[0]) or [1]) - {0, 255}:
        if _few_levels(planes[0]):
            palettes["the histogram's maxima"] = "maxima"
        if len(colors) <= 32:
            palettes[f"the {len(colors)} colors of the result"] = colors
    return palettes


def palette_trials(palettes: dict[str, Any]) -> Iterator[Trial]:
    for words, palette in palettes.items():
        yield Trial(f"quantizing to {words}", _step("quantize", palette=palette))
        for kernel, title in MATRICES.items():
            yield Trial(f"ordered dithering ({title}) to {words}", _step("dither", palette=palette, kernel=kernel))


def _wrapped(value: float) -> float:
    return float(int(value) % 256)


def diffusion_trials(source: Frame, palettes: dict[str, Any]) -> Iterator[Trial]:
    """Their palettes are fixed from the whole image, so they can be screened on its first rows."""
    for (words, name), (kernel, weights), arithmetic in product(palettes.items(), KERNELS.items(), ROUNDINGS):
        step = _step("dither", palette=name, kernel=kernel, arithmetic=arithmetic)
        palette = finish(step_palette(source, step))

        def running(diffusion: Diffusion, palette: Any = palette) -> Callable[[Frame, Step], Work[Frame]]:
            def run(frame: Frame, _: Step) -> Work[Frame]:
                return (yield from diffusion.run((yield from ready_for(palette, frame)), palette))

            return run

        plain = Diffusion(weights, arithmetic, 1)
        title = f"{weights.title} dithering to {words}, in {_ARITHMETICS[arithmetic]} arithmetic"
        precise = ("precise arithmetic keeps the fractions", _step("dither", palette=name, kernel=kernel))
        yield Trial(title, step, None, running(plain), None if arithmetic == "precise" else precise)
        if kernel == "floyd-steinberg":
            yield Trial(
                title, step, "the 3/16 and 1/16 weights swapped", running(replace(plain, kernel=_SWAPPED_WEIGHTS))
            )
        if kernel in ("floyd-steinberg", "simple") and arithmetic != "precise":
            yield Trial(title, step, WRAPS, running(replace(plain, overflow=_wrapped)))
