"""What the server does with no visitor asking: getting ready, and forgetting those who left."""

import asyncio
import gc
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from .server.figures import HELPER, load_written_pages
from .ui import internals, running

_HELPER_SECONDS = 10.0  # it starts in about one, and the server can do without it
_SWEEP_SECONDS = 5.0  # short beside the minute for which a session outlives its tab
# With a class of sixty, a full garbage collection stops every page for up to a quarter of a second.
# So it waits for a sweep in which the server used under this share of a core, but not for ever.
_CALM_LOAD, _MOST_SWEEPS_PUT_OFF = 0.2, 12
_YOUNG_OBJECTS = 20_000  # between Python's own collections; one run of a page makes more than 700


@asynccontextmanager
async def lifespan(app: object) -> AsyncIterator[None]:
    """Streamlit enters this before it accepts a connection, and leaves it on shutting down."""
    # This is done before the first visitor comes, so that their page does not compete with it.
    HELPER.start()
    running.pool()
    load_written_pages()
    HELPER.wait_until_started(_HELPER_SECONDS)
    gc.freeze()  # later collections then pass over the libraries, and take milliseconds
    gc.set_threshold(_YOUNG_OBJECTS)
    sweeping = asyncio.create_task(_forget_departed_visitors())
    yield
    sweeping.cancel()


async def _forget_departed_visitors() -> None:
    """So that an upload leaves the server's memory soon after its visitor has gone."""
    sessions: list[object] = []
    put_off = 0
    while True:
        worked = time.process_time()
        await asyncio.sleep(_SWEEP_SECONDS)
        sessions = internals.empty_expired_sessions(sessions) or []
        put_off += 1
        is_calm = time.process_time() - worked < _CALM_LOAD * _SWEEP_SECONDS
        if is_calm or put_off > _MOST_SWEEPS_PUT_OFF:
            gc.collect()  # what a session held is full of reference cycles
            put_off = 0
