"""The paper's Figure 4, from its stored results: a sample, its damage, and one method's repair."""

from functools import partial

from ...lesson.controls import Choice, Settings
from ...lesson.figure import Figure, View
from ...lesson.pictures import Gallery, Photograph, jpeg_of, picture_file
from ...locations import ASSETS
from ...samples import SAMPLES, stored_result

METHODS = {
    "Nuclear norm": "apgl",
    "The paper's GPG": "gpg",
    "Interpolation": "interpolation",
    "Patch groups": "patch",
}
_STRIPS = {
    name: picture_file(
        f"repairs-{name}.jpg", partial(jpeg_of, ASSETS / "results" / f"fig4-{name.lower()}.png")
    )
    for name in ("Astronaut", "Cat")
}


def scores(picture: str) -> dict[str, float]:
    """PSNR by method, in the order of the repairs in the stored strip of pictures."""
    rows = stored_result("fig4")["rows"]
    return {row["entrant"]: row["psnr"] for row in rows if row["picture"] == picture}


def draw(settings: Settings) -> View:
    picture, chosen = settings.repaired, settings.repaired_by
    psnr, strip = scores(picture), _STRIPS[picture]
    rival = "Nuclear norm" if chosen == "The paper's GPG" else "The paper's GPG"
    places = {"Original": 0, "40% missing": 1} | {
        f"{name}: {psnr[METHODS[name]]:.1f} dB": 2 + list(psnr).index(METHODS[name])
        for name in (chosen, rival)
    }
    photographs = [Photograph(title, strip, at, 2 + len(psnr)) for title, at in places.items()]
    lead = psnr[METHODS[chosen]] - psnr[METHODS[rival]]
    said = (
        f"**{chosen} scores {abs(lead):.1f} dB {'more' if lead > 0 else 'less'}** than "
        f"{rival.replace('The', 'the').replace('Nuclear', 'the nuclear')}. The score is PSNR, the "
        "peak signal-to-noise ratio, in decibels: 6 dB more means half the error."
    )
    caption = (
        f"Stored results of `{stored_result('fig4')['command']}`. Picture: "
        f"{SAMPLES[picture].credit}."
    )
    alt = "A photograph, the same with holes, and two repairs."
    return View({"repairs": Gallery(photographs, alt, side=300)}, said, caption)


FIGURE = Figure(
    "repairs",
    "**Choose a method. Which repair has the fewest streaks?**",
    [
        Choice("repaired", "Picture", "Astronaut", list(_STRIPS)),
        Choice("repaired_by", "Method", "The paper's GPG", list(METHODS)),
    ],
    ["repairs"],
    draw,
)
