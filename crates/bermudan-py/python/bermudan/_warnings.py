"""Passing a run's warnings to Python's `warnings`."""

import warnings

_SHOWN = 20


class BermudanWarning(UserWarning):
    """The input is valid but doubtful, or a result missed its tolerance."""


def warn(messages: list[str]) -> None:
    """Issue the warnings against the code that called this function's caller."""
    if len(messages) > _SHOWN + 1:
        messages = [*messages[:_SHOWN], f"and {len(messages) - _SHOWN} more warnings"]
    for message in messages:
        warnings.warn(message, BermudanWarning, stacklevel=3)
