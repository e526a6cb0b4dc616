"""Using the written pages' figures and exercises, with no host."""

from itertools import product

import numpy as np

from gsvt_app.jobs.job import Job
from gsvt_app.lesson.contents import PAGES, page_named
from gsvt_app.lesson.controls import Choice

WRITTEN = [entry for entry in PAGES if entry.is_written]
FIGURES = {name: each for entry in WRITTEN for name, each in entry.written().figures.items()}


def exercise(page, number):
    """Counted from 1, as on the page."""
    return page_named(page).written().exercises[number - 1]


def with_work_done(figure, settings):
    if not figure.work:
        return settings
    jobs = {
        name: Job(task, arguments, status="done", updates=list(task(*arguments)))
        for name, (task, arguments) in figure.work(settings).items()
    }
    return settings.changed(jobs=jobs)


def view_of(figure, **values):
    """`figure` may be a name."""
    figure = FIGURES.get(figure, figure)
    return figure.draw(with_work_done(figure, figure.at(**values)))


def values_of(control):
    if isinstance(control, Choice):
        return list(control.options)
    low, high, step = control.span
    return np.arange(low, high + step / 2, step).round(6).astype(type(step)).tolist()


def every_choice(task, *keys, **others):
    """An exercise's settings, for every value of these controls."""
    controls = {control.key: control for control in task.figure.controls}
    for values in product(*(values_of(controls[key]) for key in keys)):
        yield task.figure.at(**dict(zip(keys, values, strict=True)), **others)
