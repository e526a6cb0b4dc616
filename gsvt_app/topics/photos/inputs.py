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
from gsvt_core.inpainting.painting import Stroke, apply_strokes, grow

from ...samples import FLAWED, SAMPLES
from ...ui.controls import choice, control, dropdown, folded, remembered, seed_input, slider
from ...ui.notices import notice
from ...ui.penalty_controls import chosen_penalty, penalty_dials
from ...ui.previews import mask_url
from ...ui.uploads import kept_upload
from .opened import Opened
from .own_photo import allowed_pixels, choose_own_photo, slot
from .packed import PackedMask, PictureFile, read_packed_mask

_USES = ["Damage and score", "Repair my picture"]
_DRAWN = ["Painted", "Mask file", "Transparency"]
_OWN = "Upload"
_PENALTY_HELP = (
    "Otherwise patch groups use a smooth threshold, which is quicker, and the paper's method the "
    "logarithm. The threshold's level is always set from the picture."
)
METHODS = {
    "Patch groups": ("patch", "interpolation"),
    "Paper's method": ("gpg", "irnn", "apgl", "patch", "interpolation"),
}


@dataclass(frozen=True, eq=False)
class Inputs:
    picture: Opened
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
    key: str  # changes with the picture
    identity: Hashable  # changes with anything that affects the repair
    strokes: list[Any]
    inverted: bool
    mask_url: str
    share: float
    credit: str

    def keep_strokes(self, strokes: list[Any] | None) -> None:
        st.session_state[slot("strokes", self.sample)] = self.key, strokes or []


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
        growth = slider("Grow the mask by pixels", "grow", 0, (0, 20, 1))
        seed = seed_input("damage_seed") if scored else 0
        own_shape = st.toggle(
            "Choose the penalty", help=_PENALTY_HELP, **control("own_shape", False)
        )
        with st.container(horizontal=True, gap="medium") if own_shape else st.empty():
            penalty_settings = penalty_dials() if own_shape else None
    penalty = chosen_penalty(**penalty_settings) if penalty_settings else None
    if kind == "Mask file":
        mask_file = kept_upload("Mask: white = fill", "mask_file", READ_SUFFIXES)

    sample = None if upload else "Cat" if source == _OWN else source
    key = f"painter_{upload[0] if upload else sample}"
    picture = (
        upload[1]
        if upload
        else remembered("sample_read", key, lambda: _open_sample(str(sample), scored))
    )
    base_key = key, kind, share, seed, mask_file and mask_file.file_id
    base, notices = remembered(
        "mask_read", base_key, lambda: _base_mask(picture, kind, share, seed, mask_file)
    )
    for message in picture.small.notices + notices:
        notice(message)

    if (gain := picture.gain) > 1:
        notice(f"This picture is very dark, so it is shown {gain} times brighter than it is saved.")

    painted_on, strokes = st.session_state.get(slot("strokes", sample)) or (None, [])
    strokes = strokes if painted_on == key else []
    parsed = tuple(Stroke(tuple(map(tuple, s["points"])), s["width"], s["erase"]) for s in strokes)
    mask_key = base_key, parsed, inverted, growth

    def edit() -> tuple[PackedMask, str, float]:
        missing = grow(apply_strokes(base.open(), parsed) ^ inverted, growth)
        return PackedMask.of(missing), mask_url(missing), np.count_nonzero(missing) / missing.size

    missing, overlay, covered = remembered("mask_edited", mask_key, lambda: picture.in_turn(edit))
    untouched = sample and share and not (parsed or inverted or growth)
    credit = (
        f"Picture: {(SAMPLES | FLAWED)[sample].credit}."
        if sample
        else f"{picture.size[0]}×{picture.size[1]} pixels."
    )
    return Inputs(
        picture=picture,
        missing=missing,
        scored=scored,
        editing=not (scored or inverted or picture.rescaled)
        and (kind, method) == ("Painted", "Patch groups"),
        methods=METHODS[method],
        growth=growth,
        penalty=penalty,
        penalty_settings=penalty_settings,
        sample=sample,
        photo_id=upload[0] if upload else None,
        generated=(kind.lower(), share, seed) if untouched else None,
        key=key,
        identity=(mask_key, scored, penalty),
        strokes=strokes,
        inverted=inverted,
        mask_url=overlay,
        share=covered,
        credit=credit,
    )


def _open_sample(sample: str, scored: bool) -> Opened:
    path = (SAMPLES | FLAWED)[sample].path
    return Opened.read(PictureFile(path.read_bytes(), path.name, True), math.inf, not scored)


def _base_mask(
    picture: Opened, kind: str, share: float, seed: int, file: Any
) -> tuple[PackedMask, tuple[str, ...]]:
    if kind == "Transparency":
        none = picture.in_turn(lambda: not picture.transparent.open().any())
        return picture.transparent, ("This picture has no transparent pixels.",) if none else ()
    if file:
        mask = PictureFile(file.getvalue(), file.name)
        return mask.decode(read_packed_mask, picture.size, allowed_pixels())
    shape, rng = picture.size[::-1], np.random.default_rng(seed)

    def make() -> PackedMask:
        damage = make_damage(kind.lower(), shape, share, rng) if share else np.zeros(shape, bool)
        return PackedMask.of(damage)

    return picture.in_turn(make), ()
