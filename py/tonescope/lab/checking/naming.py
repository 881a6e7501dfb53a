"""From a finding to a candidate: its recipe, its words, and how near it comes."""

from dataclasses import replace
from typing import NamedTuple

from ...core.pixels import Image, color_of
from ...recipes.recipe import Recipe
from .candidate import JPEG, Candidate, Finding, Slip, StepJson
from .difference import difference
from .pairings import Pairing

_USUAL = {"equalize": {"method": "textbook"}, "dither": {"arithmetic": "precise"}}


class Named(NamedTuple):
    candidate: Candidate
    cost: float
    is_kind_only: bool

    @property
    def is_exact(self) -> bool:
        return not (self.candidate.differing_pixels or self.is_kind_only)

    def rank(self, squared_error: float | None = None) -> float:
        """Lower is better: a far-fetched explanation must come that much nearer. The error is in levels of 256."""
        error = self.candidate.difference.squared_error * 255**2 if squared_error is None else squared_error
        return float((error + 0.3) * 1.2**self.cost)

    def as_jpeg(self, quality: int) -> "Named":
        description = f"{self.candidate.description}, then saved as JPEG (quality about {quality})"
        slip = " and ".join(filter(None, [self.candidate.slip, JPEG.words]))
        return self._replace(candidate=replace(self.candidate, description=description, slip=slip, standard=None))


class Namer(NamedTuple):
    original: Image
    actual: Image
    levels: int | None

    def __call__(self, pairing: Pairing, finding: Finding) -> Named:
        slips, steps = (*pairing.slips, *finding.slips), [_in_space(step, pairing.space) for step in finding.steps]
        recipe = Recipe([*pairing.steps, *steps])
        on = pairing.on
        if pairing.space and any(step.get("channels") != pairing.space for step in steps):
            on, slips = "", (*slips, Slip(f"the change made{on[1:]}"))

        def expected() -> Image:
            own = finding.output() if finding.output else color_of(Recipe(steps).apply(pairing.source.base))
            return pairing.dressed(own)

        error = difference(self.actual, expected(), self.levels)
        if not error.pixels and not finding.is_kind_only:
            # A slip is named only if it changes pixels; and without one, the recipe must give the result.
            is_recipes = not difference(self.actual, color_of(recipe.apply(self.original))).pixels
            slips = () if is_recipes else slips or (Slip("ties or last digits settled in its own way"),)
        words = ", then ".join(filter(None, [pairing.words, finding.words])) or "the original, unchanged"
        words += on + (f", {finding.doubt}" if finding.doubt else "")
        candidate = Candidate(
            recipe,
            words + (f", with {'; with '.join(slip.words for slip in slips)}" if slips else ""),
            " and ".join(slip.words for slip in slips) or None,
            error,
            expected,
            ("done without that slip, it comes out otherwise", recipe) if slips else _usual(recipe),
            "gray" if finding.family == "unchanged" and pairing.steps else finding.family,
            " and ".join(slip.words for slip in slips if slip.is_mistake) or None,
            finding.parameters,
            finding.doubt,
            finding.is_kind_only,
        )
        return Named(candidate, pairing.cost + finding.cost, finding.is_kind_only)

    def unknown(self, pairing: Pairing, learned: str) -> Named:
        """Compared with the image as it went in."""
        output = color_of(self.original) if self.original.shape[:2] == self.actual.shape[:2] else pairing.pixels
        finding = Finding("unknown", f"no known operation: {learned}", [], lambda: output, is_kind_only=True)
        return self(Pairing(pairing.source, self.actual, None), finding)


def _in_space(step: StepJson, space: str | None) -> StepJson:
    """Only some operations have every space."""
    if space is None or step["op"] in ("equalize", "clahe", "invert", "threshold", "quantize"):
        return step
    return step | {"channels": "luma"}


def _usual(recipe: Recipe) -> tuple[str, Recipe] | None:
    """The same by the textbook's convention, if it is by another."""
    *earlier, last = recipe.to_dict()["steps"] or [{"op": ""}]
    usual = last | _USUAL.get(last["op"], {})
    if usual == last:
        return None
    how = "the textbook rule " + ("rounds" if last.get("method") == "truncate" else "is round((L − 1)·C/N)")
    return how if last["op"] == "equalize" else "precise arithmetic keeps the fractions", Recipe([*earlier, usual])
