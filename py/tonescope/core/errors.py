"""The exception that bad input raises, and help with wording it."""

from collections.abc import Iterable


class TonescopeError(ValueError):
    """Raised for bad input, such as a damaged file or a misspelled setting.

    The message names the cause and the way out, and can be shown to a person as it is. This is a kind of `ValueError`.

    Examples
    --------
    >>> import tonescope as ts
    >>> try:
    ...     ts.rotate([[1, 2]], degrees=45)
    ... except ts.TonescopeError as error:
    ...     print(error)
    degrees must be a multiple of 90, not 45.
    """


class TonescopeWarning(UserWarning):
    """Warns of a result that follows its definition, but is probably not what was wanted.

    The page shows the same words as a notice. Python's `warnings` module can silence them, or turn them into errors.

    Examples
    --------
    >>> import tonescope as ts
    >>> import warnings
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always", ts.TonescopeWarning)
    ...     result = ts.clahe([[0, 40000]])
    >>> print(caught[0].message)
    A tile has fewer pixels than the 65,536 levels, so OpenCV's rule distorts the tones. Set bins=256.
    """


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
