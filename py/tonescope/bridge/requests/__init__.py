"""What the page can ask. A request is declared here once, as a typed function; the page's types are derived from it."""

from collections.abc import Callable
from enum import IntEnum
from typing import Annotated, Any, NamedTuple, TypeAlias, TypeVar

F = TypeVar("F", bound=Callable[..., Any])
StepJson: TypeAlias = Annotated[dict[str, Any], "{ op: string; enabled?: boolean } & Record<string, unknown>"]
Pair: TypeAlias = tuple[int, int]
Portion: TypeAlias = tuple[float, float, float, float]
"""Left, top, right and bottom, as shares of the image."""


class Urgency(IntEnum):
    """The worker always runs the most urgent request."""

    BACKGROUND = 0
    FULL_RESULT = 1
    DETAIL = 2
    AT_ONCE = 3


class Request(NamedTuple):
    answer: Callable[..., Any]
    """It takes the open images first. A parameter named `data` comes as bytes; all else as JSON."""
    urgency: Urgency


REQUESTS: dict[str, Request] = {}


def request(urgency: Urgency = Urgency.AT_ONCE) -> Callable[[F], F]:
    def register(answer: F) -> F:
        REQUESTS[answer.__name__] = Request(answer, urgency)
        return answer

    return register
