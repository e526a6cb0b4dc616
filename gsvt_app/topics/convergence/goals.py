"""The checks of the page's exercises."""

from ...lesson.controls import Settings
from ...lesson.wording import counted
from . import bounds, guarantee


def gpg_goes_uphill(settings: Settings) -> tuple[bool, str]:
    visited = bounds.iterates("gpg", settings.bound_mu, settings.now, 1)
    before, after = bounds.objective(bounds.PENALTY, visited)
    return after > before + 0.005, f"GPG's first step takes F from {before:.2f} to {after:.2f}."


def boldest_without_a_rise(settings: Settings) -> tuple[bool, str]:
    mu, (lowest, _, notch) = settings.risky_mu, guarantee.CAUTIONS
    if count := len(guarantee.rises(mu)):
        return False, f"With μ = {mu:g}, F rises in {counted(count, 'iteration')}."
    if not len(guarantee.rises(max(round(mu - notch, 2), lowest))):
        return False, f"With μ = {mu:g}, F never rises, but a smaller μ gets away with it too."
    return True, f"With μ = {mu:g}, F never rises, and one notch lower it does."
