"""All that the page's worker calls. It is plain Python, so it is tested on the desktop too."""

from .jobs import Jobs

__all__ = ["Jobs"]
