"""How much Tonescope takes on."""

from .errors import TonescopeError

MAX_PIXELS = 120_000_000
MAX_FILE_BYTES = 500_000_000
MAX_PLANES = 20_000
MAX_STACK_BYTES = 2_000_000_000
"""The most that a file's planes may come to once decoded, for a job that works on all of them."""
MAX_STEPS = 64
MAX_RECIPE_BYTES = 1_000_000
MAX_COLORS = 256


def check_size(width: int, height: int, subject: str, remedy: str = "Crop or reduce it first.") -> None:
    """Refuse an image that is empty or over the limit, before memory is spent on it."""
    if width < 1 or height < 1:
        raise TonescopeError(f"{subject} has no pixels: its size is {width}×{height}.")
    if width * height > MAX_PIXELS:
        megapixels = -(-width * height // 100_000) / 10
        raise TonescopeError(
            f"{subject} has {megapixels:,g} megapixels ({width}×{height}); "
            f"the limit is {MAX_PIXELS // 10**6} megapixels. {remedy}"
        )
