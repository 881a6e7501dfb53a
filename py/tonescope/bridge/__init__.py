"""All that the page's worker calls. It is plain Python, so it is tested on the desktop too."""

import json

from .. import __version__
from ..core import limits
from ..ops import OPERATIONS
from .requests import REQUESTS, contact_sheet, decoding, eyedropper, lab, reports, saving, texts, views  # noqa: F401  Importing registers them.
from .session import Session

__all__ = ["Session", "catalog"]


def catalog() -> str:
    """The operations and limits as JSON. The build puts it in the page, so controls show before Python is up."""
    return json.dumps(
        {
            "version": __version__,
            "operations": [operation.describe() for operation in OPERATIONS.values()],
            "urgencies": {name: each.urgency for name, each in REQUESTS.items()},
            "limits": {
                "pixels": limits.MAX_PIXELS,
                "fileBytes": limits.MAX_FILE_BYTES,
                "steps": limits.MAX_STEPS,
                "recipeBytes": limits.MAX_RECIPE_BYTES,
                "colors": limits.MAX_COLORS,
            },
        }
    )
