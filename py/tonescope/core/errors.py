"""The exception that bad input raises, and help with wording it."""

from collections.abc import Iterable


class TonescopeError(ValueError):
    """Bad input. The message names the cause and the remedy."""


class TonescopeWarning(UserWarning):
    """A result that follows its definition, but is probably not what was wanted."""


def brief(value: object) -> str:
    """Quote a value in a message, without letting a huge one flood it."""
    if isinstance(value, int) and abs(value) > 10**40:
        return "a number of over 40 digits"
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def unknown_name(what: str, given: object, known: Iterable[str]) -> TonescopeError:
    """The error for a name that is not on the list, with the nearest one suggested."""
    from difflib import get_close_matches  # Slow to import, and rarely needed.

    names = list(known)
    nearest = get_close_matches(brief(given).strip("'").lower(), names, n=1, cutoff=0.5)
    suggestion = f" Did you mean {nearest[0]!r}?" if nearest else ""
    choices = f"Choose from: {', '.join(names)}." if names else "There are none to set."
    return TonescopeError(f"Unknown {what} {brief(given)}.{suggestion} {choices}")
