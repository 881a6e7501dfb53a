"""What to tell a student about their result."""

from typing import NamedTuple

from ..core.pixels import Image, color_of
from .difference import Difference, difference
from .identify import JPEG, Candidate


class Verdict(NamedTuple):
    sentence: str
    against: str
    """What the figures compare the result with."""
    expected: Image
    difference: Difference


def verdict(best: Candidate, original: Image, result: Image, levels: int | None) -> Verdict:
    error = best.difference
    if error.pixels == 0 and best.standard:
        how, recipe = best.standard
        usual = color_of(recipe.apply(original))
        gap = difference(result, usual, levels)
        if gap.pixels:
            ending = f"because of that, {gap.in_words()}" if best.slip else f"{how}, so {gap.in_words()}"
            against = "the same steps without the slip" if best.slip else "the usual convention"
            return Verdict(f"Identical to {best.description}; {ending}.", against, usual, gap)
    if error.pixels == 0:
        sentence = f"Identical to {best.description}."
    elif JPEG in (best.slip or ""):
        sentence = f"This is {best.description}. JPEG is lossy, so {error.in_words()}. Save as PNG to compare exactly."
    elif best.fits:
        sentence = f"Close to {best.description}, but {error.in_words()}."
    else:
        sentence = f"Nothing fits this result. The nearest is {best.description}, and {error.in_words()}."
    return Verdict(sentence, best.description, best.expected(), error)
