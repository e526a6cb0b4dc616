"""The picture and the mask, from the page's controls."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from gsvt_core import Penalty
from gsvt_core.files.pictures.codecs import READ_SUFFIXES
from gsvt_core.inpainting.damage import KINDS, make_damage
from gsvt_core.inpainting.painting import grow

from ...samples import FLAWED, SAMPLES
from ...ui import running
from ...ui.controls import choice, control, dropdown, folded, remembered, seed_input, slider
from ...ui.notices import notice
from ...ui.penalty_controls import chosen_penalty, penalty_dials
from ...ui.previews import mask_url
from ...ui.uploads import kept_upload
from .opened import Opened
from .own_photo import allowed_pixels, choose_own_photo
from .packed import PackedMask, PictureFile, read_packed_mask
from .photo import Photo

_USES = ["Damage and score", "Repair my picture"]
_DRAWN = ["Painted", "Mask file", "Transparency"]
_OWN = "Upload"
_PENALTY_HELP = (
    "Otherwise patch groups use a smooth threshold, which is quicker, and the paper's method the "
    "logarithm. The threshold's level is always set from the picture."
)
_WHEN_TO_GROW = (
    "If an outline of what you removed still shows, grow the mask by 3 or 4 pixels. A mask that "
    "follows lettering exactly misses its soft edge."
)
_REPAIRS_KEPT = (
    "This view starts from the original picture. The repairs that you painted are kept, and come "
    "back when the Options are as they were."
)
METHODS = {
    "Patch groups": ("patch", "interpolation"),
    "Paper's method": ("gpg", "irnn", "apgl", "patch", "interpolation"),
}


@dataclass(frozen=True, eq=False)
class Inputs:
    photo: Photo
    missing: PackedMask
    scored: bool  # whether the picture is the truth
    editing: bool  # on the one large canvas, rather than a mask beside its repair
    methods: tuple[str, ...]
    growth: int
    penalty: Penalty | None
    penalty_settings: dict[str, Any] | None  # the arguments of `build_penalty` that give it
    sample: str | None
    photo_id: str | None  # the browser's name for the visitor's own picture
    generated: tuple[str, float, int] | None  # (kind, share, seed), if that is the whole mask
    identity: Hashable  # changes with anything that affects the repair
    marked_until: str  # the last stroke that the mask includes
    inverted: bool
    mask_url: str
    share: float
    credit: str

    @property
    def picture(self) -> Opened:
        return self.photo.opened


def choose_use() -> bool:
    """Whether the picture is to be damaged and scored, and not merely repaired."""
    return choice("Use", _USES, "use", label_visibility="collapsed") == _USES[0]


def choose_inputs(panel: DeltaGenerator, scored: bool) -> Inputs:
    """Draw the usual controls in `panel`, and fold the rest away. Notices go outside it."""
    source, share, upload, mask_file = _OWN, 0.0, None, None
    with panel:
        if scored:
            source = dropdown("Clean picture", [*SAMPLES, _OWN], "picture")
        if source == _OWN:
            upload = choose_own_photo()
        if scored:
            kind = dropdown("Damage", [*map(str.capitalize, KINDS), *_DRAWN[:2]], "damage")
            if kind not in _DRAWN:
                share = slider("Amount", "amount", 40, (5, 95, 5), format="%d%%") / 100
            method = choice("Method", list(METHODS), "method")
        elif not upload:
            source = dropdown(
                "Or a sample", list(FLAWED), "flawed", label_visibility="collapsed", width=135
            )
        options = folded("Options", "options_box")
    with options:
        if not scored:
            kind = choice("Where the damage is", _DRAWN, "marking")
            method = choice("Method", list(METHODS), "method")
        inverted = st.toggle("Invert the mask", **control("invert", False))
        growth = 0 if kind == "Mask file" else _choose_growth()
        seed = seed_input("damage_seed") if scored else 0
        own_shape = st.toggle(
            "Choose the penalty", help=_PENALTY_HELP, **control("own_shape", False)
        )
        with st.container(horizontal=True, gap="medium") if own_shape else st.empty():
            penalty_settings = penalty_dials() if own_shape else None
    penalty = chosen_penalty(**penalty_settings) if penalty_settings else None
    if kind == "Mask file":
        for_file, for_growth = st.columns(2, gap="medium")
        with for_file:
            mask_file = kept_upload("Mask: white = fill", "mask_file", READ_SUFFIXES)
        with for_growth, st.container(gap=None):
            growth = _choose_growth()
            st.caption(_WHEN_TO_GROW)

    sample = None if upload else "Cat" if source == _OWN else source
    photo = (
        upload[1]
        if upload
        else remembered("sample_read", sample, lambda: _open_sample(str(sample), scored))
    )
    picture = photo.opened
    # A sample goes by its name, so that visitors can share its results.
    base_key = sample or photo.url, kind, share, seed, mask_file and mask_file.file_id
    base, notices = remembered(
        "mask_read", base_key, lambda: _base_mask(picture, kind, share, seed, mask_file)
    )
    for message in picture.small.notices + notices:
        notice(message)

    if (gain := picture.gain) > 1:
        notice(f"This picture is very dark, so it is shown {gain} times brighter than it is saved.")

    _follow_reset(photo)
    painted = photo.painted
    marked_until = photo.marked_until if painted else ""
    mask_key = base_key, marked_until, inverted, growth

    def edit() -> tuple[PackedMask, str, float]:
        missing = grow((painted.over(base.open()) if painted else base.open()) ^ inverted, growth)
        return PackedMask.of(missing), mask_url(missing), np.count_nonzero(missing) / missing.size

    is_plain = not (scored or inverted or picture.rescaled)
    editing = is_plain and (kind, method) == ("Painted", "Patch groups")
    if photo.has_repairs and not (editing or scored):
        notice(_REPAIRS_KEPT)
    # The editor has no mask, so a photograph opens in it without waiting for a turn.
    missing, overlay, covered = (
        (base, "", 0.0)
        if editing
        else remembered("mask_edited", mask_key, lambda: picture.in_turn(edit))
    )
    untouched = sample and share and not (painted or inverted or growth)
    credit = (
        f"Picture: {(SAMPLES | FLAWED)[sample].credit}."
        if sample
        else f"{picture.size[0]}×{picture.size[1]} pixels."
    )
    return Inputs(
        photo=photo,
        missing=missing,
        scored=scored,
        editing=editing,
        methods=METHODS[method],
        growth=growth,
        penalty=penalty,
        penalty_settings=penalty_settings,
        sample=sample,
        photo_id=upload[0] if upload else None,
        generated=(kind.lower(), share, seed) if untouched else None,
        identity=(mask_key, scored, penalty),
        marked_until=marked_until,
        inverted=inverted,
        mask_url=photo.offer("mask", overlay),
        share=covered,
        credit=credit,
    )


def _choose_growth() -> int:
    return slider("Grow the mask by pixels", "grow", 0, (0, 20, 1))


def _follow_reset(photo: Photo) -> None:
    """The figure's Reset empties the key "strokes". The browser has them, so it is told."""
    state = st.session_state
    if "strokes" in state:
        del state["strokes"]
        state["resets_of_strokes"] = state.get("resets_of_strokes", 0) + 1
        photo.marked_until = ""


def _open_sample(sample: str, scored: bool) -> Photo:
    path = (SAMPLES | FLAWED)[sample].path
    opened = Opened.read(PictureFile(path.read_bytes(), path.name, True), math.inf, not scored)
    return Photo(opened, running.pool(), running.visitor_id())


def _base_mask(
    picture: Opened, kind: str, share: float, seed: int, file: Any
) -> tuple[PackedMask, tuple[str, ...]]:
    if kind == "Transparency":
        none = picture.in_turn(lambda: not picture.transparent.open().any())
        return picture.transparent, ("This picture has no transparent pixels.",) if none else ()
    if file:
        mask = PictureFile(file.getvalue(), file.name)
        return mask.decode(
            read_packed_mask, picture.size, max_pixels=allowed_pixels(running.pool())
        )
    shape, rng = picture.size[::-1], np.random.default_rng(seed)
    if not share:
        return PackedMask.of(np.zeros(shape, bool)), ()
    return picture.in_turn(lambda: PackedMask.of(make_damage(kind.lower(), shape, share, rng))), ()
