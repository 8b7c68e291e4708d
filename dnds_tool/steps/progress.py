"""How a step tells its caller how far it is."""

from collections.abc import Callable

Progress = Callable[[int, int | None], None]
"""Takes how much is done, and the total if that is known."""


def silent(done: int, total: int | None) -> None:
    """Show no progress."""
