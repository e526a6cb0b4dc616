"""Wide tables, huge uploads and a busy machine. It starts its own server on loopback."""

import io
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress

import numpy as np
import pandas as pd
import psutil
from common import peak_gigabytes, run_sections, timed
from PIL import Image
from serving import serve, wait_until
from visitor import visiting

from gsvt_app.jobs.job import Job
from gsvt_app.jobs.limits import Limits
from gsvt_app.jobs.pool import Pool
from gsvt_app.lesson.contents import PAGES
from gsvt_app.samples import SAMPLES
from gsvt_app.topics.photos.packed import PackedMask, PictureFile
from gsvt_app.topics.photos.task import repair_picture
from gsvt_core.files.tables import read_table
from gsvt_core.threads import available_cores


def tables():
    rng = np.random.default_rng(0)
    for shape in ((20, 2000), (20, 10_000), (20, 100_000), (100_000, 20)):
        full = rng.standard_normal(shape).round(3)
        frame = pd.DataFrame(np.where(rng.random(shape) < 0.1, np.nan, full)).add_prefix("c")
        text, peer = timed(frame.to_csv, index=False)
        table, reading = timed(read_table, text.encode(), "t.csv")
        writing = timed(table.encode, full)[1]
        print(
            f"{shape}: read {reading:.2f} s, written {writing:.2f} s, {writing / peer:.1f} times "
            "pandas"
        )


def uploads():
    Image.new("RGB", (10_000, 9_999), (90, 120, 200)).save(file := io.BytesIO(), "PNG")

    def upload(url):
        with visiting(url) as visitor:
            visitor.open("inpainting", "use=Repair+my+picture")
            seconds = timed(visitor.open_photo, "huge.png", file.getvalue())[1]
            assert not visitor.errors
            return seconds

    with tempfile.TemporaryDirectory() as folder, serve(folder) as (url, server):
        for count in (1, 6):
            with ThreadPoolExecutor(count) as visitors:
                slowest = max(visitors.map(upload, [url] * count))
            peak = peak_gigabytes(server.pid)
            print(f"{count} × 100 megapixels at once: {slowest:.1f} s, {peak:.2f} GB", flush=True)


def busy():
    """A sample's repair, with every core taken by another program."""
    file = PictureFile(SAMPLES["Cat"].path.read_bytes(), "cat.png")
    mask = PackedMask.of(np.random.default_rng(0).random((256, 256)) < 0.4)
    for others in (0, available_cores()):
        hogs = [subprocess.Popen([sys.executable, "-c", "while 1: pass"]) for _ in range(others)]
        pool = Pool(Limits())
        try:
            for state in ("cold", "warm"):
                began = time.perf_counter()
                job = pool.submit(
                    Job(repair_picture, (file, mask, (256, 256), ["patch"], None, True))
                )
                wait_until(lambda: job.updates)  # noqa: B023
                first = time.perf_counter() - began
                wait_until(lambda: not job.active)  # noqa: B023
                whole = time.perf_counter() - began
                print(
                    f"{others} busy programs, {state} worker: first {first:.1f} s, all {whole:.1f} "
                    "s"
                )
        finally:
            pool.close()
            for hog in hogs:
                hog.kill()


def memory():
    """The server and all its processes. PSS counts each shared page once, as a container does."""
    photo = Image.open(SAMPLES["Cat"].path).resize((4000, 3000), Image.BICUBIC)
    photo.save(file := io.BytesIO(), "JPEG", quality=92)

    def held():
        sizes = []
        for process in (family := psutil.Process(server.pid), *family.children(recursive=True)):
            with suppress(psutil.Error):
                sizes.append(((found := process.memory_full_info()).rss / 1e6, found.pss / 1e6))
        return np.sum(sizes, axis=0)

    def report(when, sizes):
        print("{}: {:.0f} MB resident, {:.0f} MB proportional".format(when, *sizes), flush=True)

    def repair(_):
        with visiting(url) as visitor:
            visitor.open("inpainting", "use=Repair+my+picture")
            visitor.open_photo("large.jpg", file.getvalue())
            stroke = {"points": [[1500, 1000], [1900, 1300]], "width": 60}
            visitor.ask_editor("repair?step=", {"id": "1", "strokes": [stroke]})
            visitor.ask_editor("result.jpg?step=1")

    with tempfile.TemporaryDirectory() as folder, serve(folder) as (url, server):
        time.sleep(5)
        report("Idle", held())
        with visiting(url) as visitor:
            for entry in PAGES:
                (visitor.open_written if entry.is_written else visitor.open)(entry.name)
        report("After a tour of the pages", held())
        with ThreadPoolExecutor(2) as visitors:
            repairs, peak = [visitors.submit(repair, each) for each in range(2)], held()
            while wait(repairs, 0.2).not_done:
                peak = np.maximum(peak, held())
            for each in repairs:
                each.result()
        report("At most, while two visitors repair 12 MP", peak)


if __name__ == "__main__":
    run_sections(tables, uploads, busy, memory)
