"""All the results in a file's pictures, and their originals. A notebook may show an original after its result."""

from collections.abc import Sequence

import numpy as np

from ....core.frame import Frame
from ....core.pixels import Image
from ....core.work import Work
from ..originals import Asked, Original
from ..outputs import Output
from .finding import Found, as_whole, in_panels, in_screenshot, plain, shape_given, with_others
from .locating import are_aligned, is_on_paper

_MOST_ORIGINALS = 12
_TOO_SMALL_TO_RECOGNIZE = 48


class Survey:
    def __init__(self, given: Original | None, asked: Asked) -> None:
        self.given, self.asked = given, asked
        self.originals = [given] if given else []
        self.found: dict[int, list[Found]] = {}
        """By the place of each output that is a picture."""

    def looking(self, outputs: Sequence[Output]) -> Work[None]:
        """Pairs come first, because they say which pictures are originals."""
        pictures = {at: plain(each.content) for at, each in enumerate(outputs) if isinstance(each.content, np.ndarray)}
        for at, pixels in pictures.items():
            yield 0
            self.found[at] = self._in_pair(pixels, outputs[at])
        for at, pixels in pictures.items():
            yield 0
            # JPEG has changed the original in a pair too, so the true one serves better.
            if not self.found[at] or self.found[at][0].is_doubtful or (self.given and outputs[at].is_jpeg):
                alone = self._alone(pixels, outputs[at])
                is_better = alone and not (alone[0].is_doubtful and self.found[at])
                self.found[at] = alone if is_better else self.found[at]

    def originals_near(self, place: int) -> list[Original]:
        """The one that was given, and then those of the pictures that stand nearest to an output."""
        near = (each for at in sorted(self.found, key=lambda at: abs(at - place)) for each in self.found[at])
        used = [each.originals[0] for each in near if each.originals[0] in self.originals]
        return list(dict.fromkeys([*filter(None, [self.given]), *used, *self.originals]))

    def results_of(self, original: Original) -> list[Image]:
        results = (each for found in self.found.values() for each in found if not each.is_doubtful)
        return [each.pixels for each in results if original.is_shown_by(each.originals[0].pixels)]

    def _note(self, original: Original) -> None:
        is_new = not any(each.is_shown_by(original.pixels) for each in self.originals)
        self.originals += [original] * (is_new and len(self.originals) < _MOST_ORIGINALS)

    def _is_whole(self, pixels: Image, original: Original, output: Output) -> bool:
        """Whether the whole of a picture is one result for that original."""
        sought = shape_given(original, self.asked)
        if pixels.shape[:2] != sought.shape[:2]:
            return False
        if output.part:  # A notebook may have different photos of one size.
            is_unclear = not np.ptp(pixels) or min(pixels.shape[:2]) < _TOO_SMALL_TO_RECOGNIZE
            return is_unclear or are_aligned(sought, pixels)
        return not (original.is_shown_by(pixels) and in_panels(pixels, None, output))  # A pair may be open itself.

    def _in_pair(self, pixels: Image, output: Output) -> list[Found]:
        if self.given and self._is_whole(pixels, self.given, output):
            return []
        found = [with_others(each, self.originals) for each in in_panels(pixels, self.given, output)]
        if found and not found[0].is_doubtful:
            self._note(found[0].originals[0])
        return found

    def _alone(self, pixels: Image, output: Output) -> list[Found]:
        for original in self.originals:
            if self._is_whole(pixels, original, output):
                sought = shape_given(original, self.asked)
                if output.part or are_aligned(sought, pixels):
                    return [as_whole(pixels, original)._replace(is_doubtful=output.is_figure)]
                # It may be a screenshot that was cropped a little off, or a figure of the same size.
                moved = in_screenshot(pixels, original, self.asked, is_jpeg=output.is_jpeg)
                is_figure = is_on_paper(pixels) and not is_on_paper(sought) and len(np.unique(pixels)) > 16
                shifted = next((each for each in moved if _is_slightly_off(each)), None)
                return [as_whole(pixels, original)._replace(is_doubtful=is_figure, shifted=shifted)]
        for original in self.originals:
            found = in_screenshot(pixels, original, self.asked, is_jpeg=output.is_jpeg)
            if found and not (found[0].is_doubtful and output.part):
                return found
        if output.part and not (output.is_figure or is_on_paper(pixels)):
            self._note(Original(Frame(pixels), is_guessed=True))
        return []


def _is_slightly_off(found: Found) -> bool:
    """A weak match far away is chance."""
    missing = np.subtract(found.pixels.shape[:2], found.pixels[found.seen].shape[:2]).max()
    return bool(missing > 0 and (missing <= 8 or not found.is_doubtful))
