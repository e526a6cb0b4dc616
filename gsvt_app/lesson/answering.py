"""Answering the browser, which asks for a figure's view whenever one of its settings moves.

A request is JSON with these keys, of which only `page` and one of the next two are needed:

| Key | Holds |
|---|---|
| `page` | The page's name |
| `figure`, `exercise` | The figure's name, or the number of the exercise whose figure is wanted |
| `link` | The settings, as in an address. Those that are left out have their defaults |
| `narrow` | Whether the figure is as narrow as a phone |
| `moving` | Whether a drag is under way. No long computation is then started |
| `stroke` | The cells of a stroke that has just been painted |
| `action` | "check", "export", or for the figure's computations "cancel" or "again" |
"""

from collections.abc import Callable, Mapping
from typing import Any, Protocol

from ..jobs.job import Job
from ..jobs.stored import stored_updates
from .charts import Spec
from .contents import page_named
from .controls import Settings, as_link
from .exercises import MakeItHappen
from .figure import Figure, View, Work
from .markup import as_html, as_inline_html
from .style import penalty_look

Request = Mapping[str, Any]


class Runner(Protocol):
    """Whatever carries out jobs for a host."""

    def submit(self, job: Job) -> Job: ...

    def cancel(self, job: Job) -> None: ...


class Jobs:
    """The long computations that one visitor's figures are waiting for, or showing."""

    def __init__(self, runner: Runner, wanted: Callable[[], bool] = lambda: True) -> None:
        self._runner, self._wanted = runner, wanted
        self._held: dict[str, dict[Work, Job]] = {}

    def for_figure(self, request: Request, work: Mapping[str, Work]) -> dict[str, Job] | None:
        """The jobs by name, or None if one would have to be started in the middle of a drag."""
        slot = f"{request['page']}/{request.get('figure')}/{request.get('exercise')}"
        before = self._held.get(slot, {})
        if request.get("moving") and before and not before.keys() >= set(work.values()):
            return None
        for each in before.keys() - work.values():
            self._runner.cancel(before[each])
        held = {each: before.get(each) or self._start(each) for each in set(work.values())}
        self._held[slot] = held
        for job in held.values():
            if request.get("action") == "cancel":
                self._runner.cancel(job)
            elif request.get("action") == "again" and job.status != "done":
                self._runner.submit(job)
        return {name: held[each] for name, each in work.items()}

    def _start(self, work: Work) -> Job:
        job = Job(*work, self._wanted, keep_all=True, shared_as=work, visitor=id(self))
        if updates := stored_updates(*work):
            job.status, job.updates = "done", updates
            return job
        return self._runner.submit(job)


def figure_of(request: Request) -> Figure:
    """Raises LookupError if there is no such figure."""
    page = page_named(request["page"]).written()
    if "exercise" in request:
        return page.exercises[request["exercise"]].figure
    return page.figures[request["figure"]]


def answer(request: Request, jobs: Jobs | None = None) -> Spec:
    """The reply to a request. Only a figure that has `work` needs `jobs`."""
    figure = figure_of(request)
    settings = figure.read(request.get("link", {}), bool(request.get("narrow")))
    if request.get("stroke") and figure.respond:
        settings = settings.changed(**figure.respond(settings, request["stroke"]))
    described = (control.describe(settings) for control in figure.controls)
    reply: Spec = {
        "link": figure.write(settings),
        "values": {control.key: getattr(settings, control.key) for control in figure.controls},
        "controls": [each for each in described if each],
    }
    if family := reply["values"].get("penalty"):
        reply["colour"] = penalty_look(family).colour
    try:
        return reply | _drawn(figure, settings, request, jobs)
    except ValueError as error:  # the core's errors name what is wrong with a setting
        return reply | {"problem": str(error)[:1].upper() + str(error)[1:]}


def _drawn(figure: Figure, settings: Settings, request: Request, jobs: Jobs | None) -> Spec:
    reply: Spec = {}
    if figure.work and jobs:
        # Copies, because another thread goes on adding to a job while the figure is drawn.
        if (found := jobs.for_figure(request, figure.work(settings))) is None:
            return {"waits": True}
        settings = settings.changed(jobs={name: job.snapshot() for name, job in found.items()})
        unfinished = [job for job in settings.jobs.values() if job.status != "done"]
        reply["job"] = next(({"status": j.status, "error": j.error} for j in unfinished), None)
    if request.get("action") == "export" and figure.export:
        reply["file"] = figure.export(settings)
    if request.get("action") == "check":
        exercise = page_named(request["page"]).written().exercises[request["exercise"]]
        if isinstance(exercise, MakeItHappen):
            passed, said = exercise.check(settings)
            reply["feedback"] = {"passed": bool(passed), "said": as_inline_html(said)}
    if figure.python and not request.get("moving"):
        reply["python"] = figure.python(settings).strip()
    return reply | _described(figure.draw(settings))


def _described(view: View) -> Spec:
    return {
        "parts": {name: part.to_dict() | {"kind": part.kind} for name, part in view.parts.items()},
        "verdict": as_html(view.verdict),
        "caption": as_inline_html(view.caption),
        "buttons": [vars(each) | {"changes": as_link(each.changes)} for each in view.buttons],
    }
