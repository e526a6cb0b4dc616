"""Results that a static site carries ready-made, because they are slow or need more than NumPy."""

from collections.abc import Callable, Iterable
from functools import cache, wraps
from typing import Any, TypeVar

from ..jobs.stored import stored_updates

Result = TypeVar("Result")

PREPARED: list[tuple[Callable[..., Any], tuple[Any, ...]]] = []
"""Each function with one set of its arguments, for the site's builder to compute and store."""


def prepared(
    arguments: Iterable[Any],
) -> Callable[[Callable[[Any], Result]], Callable[[Any], Result]]:
    """For a function of one argument. Its result is read if it is stored, and else computed."""

    def decorate(function: Callable[[Any], Result]) -> Callable[[Any], Result]:
        PREPARED.extend((function, (each,)) for each in arguments)

        @cache
        @wraps(function)
        def result(argument: Any) -> Result:
            return (stored_updates(function, (argument,)) or [function(argument)])[0]

        return result

    return decorate
