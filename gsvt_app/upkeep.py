"""What the server does with no visitor asking: getting ready, and forgetting those who left."""

import asyncio
import gc
import pkgutil
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib import import_module

from . import topics
from .server.scenes import HELPER
from .server.scripts import compress_scripts
from .ui import internals, running

_SWEEP_SECONDS = 5.0


@asynccontextmanager
async def lifespan(app: object) -> AsyncIterator[None]:
    """Streamlit enters this before it accepts a connection, and leaves it on shutting down."""
    modules = [each.name for each in pkgutil.walk_packages(topics.__path__, f"{topics.__name__}.")]
    # This is done before the first visitor comes, so that their page does not compete with it.
    HELPER.start(*modules)
    compress_scripts()
    running.pool()
    for module in modules:
        import_module(module)
    HELPER.wait_until_started()
    gc.freeze()  # later collections then pass over the libraries, and take milliseconds
    sweeping = asyncio.create_task(_forget_departed_visitors())
    yield
    sweeping.cancel()


async def _forget_departed_visitors() -> None:
    """So that an upload leaves the server's memory soon after its visitor has gone."""
    sessions: list[object] = []
    while True:
        sessions = internals.empty_expired_sessions(sessions) or []
        gc.collect()  # what a session held is full of reference cycles
        await asyncio.sleep(_SWEEP_SECONDS)
