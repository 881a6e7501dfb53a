"""The verdict on a result that was found in a picture. It allows for what the form may have done to it."""

from typing import NamedTuple

import numpy as np

from ....core.frame import Frame
from ....core.pixels import Image
from ....core.tables import count_levels
from ....core.work import Work
from ...checking.difference import WHOLE
from ...checking.marks import Standing
from ...checking.pairings import Pairing, pairings
from ...checking.tables.table import read_table
from ...checking.verdict import Judgement
from ...checking.wording import HEADLINES, asked_by
from ...tasks import TASKS
from ..originals import STORED_GRAY, Asked, Original
from .distortions import is_smoothed, looks_alike, may_be_recolored, sharpness
from .finding import Found
from .readings import Judged, judged

SAVING = (
    'Save the result itself as a PNG, and check that file. In Python: cv2.imwrite("result.png", result). '
    'In C++: cv::imwrite("result.png", result); In MATLAB: imwrite(result, "result.png").'
)
RESAMPLED = (
    "A figure or a zoomed screenshot resamples a picture: it mixes or repeats pixels, so the levels are no longer "
    f"those that your program computed, and cannot be judged. {SAVING}"
)
_JPEG = "JPEG changes levels, most of all at edges, so save the result as a PNG to be sure."
_FEW_LEVELS = 64


class PictureVerdict(NamedTuple):
    task: str
    standing: Standing
    sentence: str
    judgement: Judgement | None = None
    """If its figures are worth showing."""


def unsure(asked: Asked, finding: str, task: str = "") -> PictureVerdict:
    task = task or (asked.task.name if asked.task else "")
    asking = f"The task asks for {TASKS[task].noun}." if task and asked.task else ""
    asking = asked_by(asked.steps) if asked.steps else asking
    return PictureVerdict(task, "unsure", " ".join(filter(None, [HEADLINES["unsure"], asking, finding])))


def verdict_on(found: Found, asked: Asked, *, is_jpeg: bool) -> Work[PictureVerdict]:
    best = yield from judged(found.pixels, found.originals, asked, found.seen)
    if found.shifted and not best.judgement.is_explained:
        return (yield from verdict_on(found.shifted, asked, is_jpeg=is_jpeg))
    if not best.judgement.passes and found.form == "panel" and _may_be_reversed(found):
        shown = found.originals[0]
        other = yield from judged(shown.pixels, [Original(Frame(found.pixels), shown.level_count)], asked)
        if other.judgement.passes and not np.array_equal(other.judgement.expected, found.pixels):
            sentence = f"{other.judgement.sentence} The original was taken to be {found.where}."
            return PictureVerdict(other.task, other.judgement.standing or "unsure", sentence, other.judgement)
    judgement = best.judgement
    if _starts_from_a_result(found, best):
        finding = (
            "The picture beside your result has so few levels that it is probably a result too. Give the original."
        )
        return unsure(asked, finding, best.task)
    if not judgement.passes and (doubt := _doubt(found, best, is_jpeg=is_jpeg)):
        return unsure(asked, doubt, best.task)
    if judgement.standing is None:
        finding = "The result is not a right answer to any of the tasks. Choose the one that was set, to learn why."
        return unsure(asked, f"{finding} {judgement.sentence}", best.task)._replace(judgement=judgement)
    notes = [_where(found), _JPEG * (is_jpeg and not judgement.passes)]
    return PictureVerdict(
        best.task, judgement.standing, " ".join(filter(None, [judgement.sentence, *notes])), judgement
    )


def _starts_from_a_result(found: Found, best: Judged) -> bool:
    """A dither is often shown beside the threshold that it improves on, although it was not made from that."""
    judgement, shown = best.judgement, best.original.pixels
    is_dither = judgement.standing is not None and judgement.recipe.steps[-1].op == "dither"
    is_alone = found.form == "panel" and len(found.originals) == 1
    if not (is_alone and is_dither) or np.count_nonzero(count_levels(shown), axis=1).max() > _FEW_LEVELS // 2:
        return False
    return not judgement.passes or np.array_equal(shown, found.pixels)


def _may_be_reversed(found: Found) -> bool:
    """Whether the result may stand first. No task adds levels to a gray picture."""
    shown, *others = found.originals
    first, second = (np.count_nonzero(count_levels(each)) for each in (shown.pixels, found.pixels))
    return not others and "half" in found.where and bool(first <= second or found.pixels.ndim == 3)


def _where(found: Found) -> str:
    if found.form == "screenshot":
        height, width = found.pixels[found.seen].shape[:2]
        part = f" Only the {width}×{height} pixels of it that can be compared were judged." * (found.seen != WHOLE)
        return f"The result was found {found.where} in the picture.{part}"
    return f"The result is {found.where} of the picture." if found.where else ""


def _doubt(found: Found, best: Judged, *, is_jpeg: bool) -> str | None:
    """Why a result that does not pass may yet come from a correct program."""
    judgement, actual = best.judgement, found.pixels[found.seen]
    expected, cause = judgement.expected[found.seen], judgement.best
    if found.is_original and found.form == "screenshot":
        return f"The picture shows the original, but no result at the same size. {RESAMPLED}"
    if judgement.is_explained and cause.mistake:
        return None
    if found.is_doubtful:
        return f"Your picture seems to have been scaled. {RESAMPLED}"
    if judgement.standing is None:
        return None
    is_read_off = not judgement.is_explained or bool(cause.doubt)
    if is_read_off and found.form == "screenshot" and _is_table(found, best) and may_be_recolored(actual, expected):
        return f"The screenshot is close to the expected result, but color management can change its levels. {SAVING}"
    if judgement.is_explained:
        return None
    original = best.original
    lacks_stored_gray = original.is_jpeg and original.stored_gray is None and original.pixels.ndim > expected.ndim
    if lacks_stored_gray and looks_alike(actual, expected, is_coarse=True):
        return f"Your program may have started from {STORED_GRAY}. Give the original as a file, to have that tried."
    if is_smoothed(actual, expected) and not is_jpeg:
        return f"Your picture is the expected one, but blurred or sharpened as by scaling. {RESAMPLED}"
    if original.is_guessed:
        return "The result is not what the earlier picture gives, but that may not be its original. Give the original."
    is_coarse = any(step.operation.reduces_colors or "threshold" in step.op for step in judgement.recipe.steps)
    is_alike = looks_alike(actual, expected, is_coarse=is_coarse)
    if _is_table(found, best):
        return None
    if found.form == "file" and not (is_jpeg and is_alike):
        is_blurred = not (is_coarse or is_jpeg) and sharpness(actual) < 0.8 * sharpness(expected)
        return f"Your picture is more blurred than the expected one. {RESAMPLED}" if is_blurred else None
    if is_jpeg:
        noisy = " It has changed the original beside it too." * (found.form == "panel")
        return f"Your result was saved as a JPEG, which has changed its levels too much to tell.{noisy} {SAVING}"
    # Smooth scaling leaves many levels. A window may also be partly covered, as by the pointer.
    is_crisp = np.count_nonzero(count_levels(actual), axis=1).max() <= _FEW_LEVELS
    if found.is_unscaled or (is_crisp and (found.form == "panel" or not is_alike)):
        return None
    return (
        "Your result differs from the expected one. That may be a slip; or the picture was resampled, recolored or "
        f"partly covered when it was shown. {SAVING}"
    )


def _is_table(found: Found, best: Judged) -> bool:
    """Whether equal pixels stayed equal, which no resampling and no JPEG allows."""

    def seen(image: Image) -> Image:
        return np.ascontiguousarray(image[found.seen])

    original = best.judgement.original
    starts = [Pairing(Frame(seen(original)), seen(found.pixels), None)] * (original.shape[:2] == found.pixels.shape[:2])
    return any(read_table(each).is_exact for each in pairings(starts) if not each.space)
