"""A poor network on loopback: a relay that delays, drops or swallows what passes through it."""

import asyncio
import threading
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit


class Relay:
    def __init__(self, port, latency):
        self.port, self.latency, self.is_down = port, latency, False
        self.spoil = []  # for each of these, the next request whose first line holds it is cut off
        self.swallow = []  # likewise, but it gets no answer and its connection stays open
        self.loop, self.writers = asyncio.new_event_loop(), set()

    def go_down(self):
        self.is_down = True
        self.loop.call_soon_threadsafe(lambda: [each.transport.abort() for each in self.writers])

    def come_back(self):
        self.is_down = False

    async def connect(self, reader, writer):
        ends = [writer]
        with suppress(OSError):
            if not self.is_down:
                far_reader, far_writer = await asyncio.open_connection("localhost", self.port)
                ends.append(far_writer)
                self.writers.update(ends)
                await asyncio.gather(self.carry(reader, far_writer), self.carry(far_reader, writer))
        self.writers.difference_update(ends)
        for end in ends:
            end.transport.abort()

    async def carry(self, reader, writer):
        queue = asyncio.Queue()

        async def deliver():
            while chunk := await queue.get():
                await asyncio.sleep(chunk[0] - self.loop.time())
                if not writer.is_closing():
                    writer.write(chunk[1])
            writer.close()

        delivering, is_swallowing = asyncio.create_task(deliver()), False
        with suppress(OSError):
            while (data := await reader.read(2**16)) and not _take(self.spoil, data):
                if not (is_swallowing := is_swallowing or _take(self.swallow, data)):
                    queue.put_nowait((self.loop.time() + self.latency / 2, data))
        queue.put_nowait(None)
        await delivering


def _take(patterns, data):
    if found := next((each for each in patterns if each in data.partition(b"\r\n")[0]), None):
        patterns.remove(found)
    return found


@contextmanager
def relayed(url, latency=0.0):
    """Yields a `Relay` to the server at `url`, which adds `latency` seconds to each round trip."""
    relay = Relay(urlsplit(url).port, latency)
    thread = threading.Thread(target=relay.loop.run_forever, daemon=True)
    thread.start()

    def run(coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, relay.loop).result(30)

    async def stop():
        server.close()
        if others := asyncio.all_tasks() - {asyncio.current_task()}:
            await asyncio.wait(others, timeout=5)

    server = run(asyncio.start_server(relay.connect, "127.0.0.1", 0))
    relay.url = f"http://localhost:{server.sockets[0].getsockname()[1]}"
    try:
        yield relay
    finally:
        relay.go_down()
        run(stop())
        relay.loop.call_soon_threadsafe(relay.loop.stop)
        thread.join()
