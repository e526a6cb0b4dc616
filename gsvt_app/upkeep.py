"""What the server does with no visitor asking: getting ready, and forgetting those who left."""

import asyncio
import gc
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from .server.figures import HELPER, load_written_pages
from .ui import internals, running

_HELPER_SECONDS = 10.0  # it starts in about one, and the server can do without it
_SWEEP_SECONDS = 5.0  # short beside the minute for which a session outlives its tab


@asynccontextmanager
async def lifespan(app: object) -> AsyncIterator[None]:
    """Streamlit enters this before it accepts a connection, and leaves it on shutting down."""
    # This is done before the first visitor comes, so that their page does not compete with it.
    HELPER.start()
    running.pool()
    load_written_pages()
    HELPER.wait_until_started(_HELPER_SECONDS)
    sweeping = asyncio.create_task(_forget_departed_visitors())
    yield
    sweeping.cancel()


async def _forget_departed_visitors() -> None:
    """So that an upload leaves the server's memory soon after its visitor has gone."""
    sessions: list[object] = []
    while True:
        await asyncio.sleep(_SWEEP_SECONDS)
        present = internals.empty_expired_sessions(sessions) or []
        have_left, sessions = not set(sessions) <= set(present), present
        if have_left:
            gc.collect()  # what a session held is full of reference cycles
