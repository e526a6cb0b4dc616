"""A repair in progress or finished, and the comparison of methods."""

from collections.abc import Hashable
from dataclasses import dataclass
from pathlib import PurePath

import streamlit as st

from gsvt_core.files.pictures.masks import resize_mask

from ...jobs.job import Job
from ...lesson.style import SOLVERS
from ...ui import running
from ...ui.canvas import gallery, save_buttons, wipe
from ...ui.notices import notice
from ...ui.previews import ERROR_RANGE
from .inputs import Inputs
from .own_photo import slot
from .photo import Photo
from .task import Repair, damaged_url, repair_picture


@dataclass(frozen=True, eq=False)
class Attempt:
    job: Job
    photo: Photo
    identity: Hashable
    methods: tuple[str, ...]
    size: tuple[int, int]
    before_url: str
    name: str
    scored: bool
    shrunk: bool
    opening: float  # of the wipe, which must not hide the repair

    @classmethod
    def begin(cls, inputs: Inputs, methods: tuple[str, ...], size: tuple[int, int]) -> "Attempt":
        picture, missing = inputs.picture, inputs.missing
        before = picture.url
        if inputs.scored:  # from the small copy, until the worker sends a sharp one
            small = picture.small
            before = picture.in_turn(
                lambda: damaged_url(small, resize_mask(missing.open(), small.size))
            )
        shared = (inputs.identity, methods, size) if inputs.generated else None
        arguments = picture.file, missing, size, methods, inputs.penalty, inputs.scored
        job = running.start(
            slot("inpainting", inputs.sample), repair_picture, *arguments, shared_as=shared
        )
        inputs.photo.adopt(job)
        name, shrunk = PurePath(picture.file.name).stem, size != picture.size
        marked = picture.in_turn(lambda: missing.open().any(axis=0))
        opening = (
            35.0 if marked.mean() > 0.7 else float(min(35, 70 * marked.argmax() / picture.size[0]))
        )
        return cls(
            job,
            inputs.photo,
            inputs.identity,
            methods,
            size,
            inputs.photo.offer("before", before),
            name,
            inputs.scored,
            shrunk,
            opening,
        )

    def matches(self, inputs: Inputs, size: tuple[int, int] | None) -> bool:
        return (self.identity, self.size) == (inputs.identity, size)

    def label(self, method: str) -> str:
        return SOLVERS[method].label + ("" if self.job.status == "done" else ", preview")

    @property
    def repairs(self) -> dict[str, Repair]:
        return self.job.latest or {}


def show_repair(attempt: Attempt, outdated: bool) -> None:
    job, lead = attempt.job, attempt.methods[0]

    def draw() -> None:
        repair = attempt.repairs.get(lead)
        label = attempt.label(lead) + (f": {repair.psnr:.1f} dB" if repair and repair.psnr else "")
        before = after = attempt.before_url
        if repair:
            after = attempt.photo.offer("after", repair.sharp_url or repair.url)
        if repair and repair.sharp_before_url:
            before = attempt.photo.offer("sharp_before", repair.sharp_before_url)
        wipe("wipe", attempt.size, ("Before", before), (label, after), attempt.opening)
        with st.container(key="repair_status"):
            done = sum(each.done for each in attempt.repairs.values()) / len(attempt.methods)
            running.show_status(job, done, "Repairing")
            if repair and repair.files:
                _offer_downloads(attempt, repair)

    running.live(draw, lambda: job.active, every=0.3)
    if outdated:
        notice("This result is for the earlier mask or settings. Press Repair.")
    if attempt.shrunk:
        notice(f"This is at the working size, {attempt.size[0]}×{attempt.size[1]}.")


def _offer_downloads(attempt: Attempt, repair: Repair) -> None:
    files = [
        (
            each.label,
            attempt.photo.offer(each.ending, each.content),
            attempt.name + each.ending,
            each.note,
        )
        for each in repair.files
    ]
    save_buttons("repair_files", files)


def show_comparison(attempt: Attempt) -> None:
    st.header("Methods compared", anchor=False)
    mapped = attempt.scored and st.toggle(
        "Error maps",
        help=f"Black is exact; pale yellow is off by {ERROR_RANGE:.0%} of full scale or more.",
    )

    def draw() -> None:
        st.markdown(_table(attempt))
        offer = attempt.photo.offer
        pictures = [
            (attempt.label(method), offer(method, (mapped and repair.error_map) or repair.url))
            for method, repair in attempt.repairs.items()
        ]
        gallery("methods", attempt.size, pictures)

    running.live(draw, lambda: attempt.job.active, every=0.6)
    st.caption(
        "PSNR, the peak signal-to-noise ratio, measures closeness to the original in decibels "
        "(dB). Higher is better, and 6 dB more is half the error. "
        "It rewards blur, so a broad hole that is given texture scores lower than it looks."
        if attempt.scored
        else "There is no original to compare with, so there is no score: judge by eye."
    )


def _table(attempt: Attempt) -> str:
    rows = [["Method", "Seconds", "PSNR", "Relative error"], ["---", "--:", "--:", "--:"]]
    for method, repair in attempt.repairs.items():
        scores = (
            ["", ""] if repair.psnr is None else [f"{repair.psnr:.1f} dB", f"{repair.error:.2%}"]
        )
        rows.append([attempt.label(method), f"{repair.seconds:.1f}", *scores])
    return "\n".join(f"| {' | '.join(row if attempt.scored else row[:2])} |" for row in rows)
