"""A page: prose and figures in reading order, and then its exercises."""

from dataclasses import dataclass, field
from inspect import cleandoc

from .charts import Spec
from .exercises import Exercise
from .figure import Figure
from .markup import as_inline_html


@dataclass(frozen=True)
class Words:
    """Markdown. In prose it may hold formulas between dollar signs."""

    kind: str  # "section", "prose" or "caption"
    text: str


@dataclass(eq=False)
class Page:
    """A page script makes one, names it `page`, and adds to it from top to bottom.

    The served app can show more than a static site. `workbench` names a function, as
    "module:name", that it calls to draw the top of the page with Streamlit's own widgets.
    """

    title: str
    lead: str
    workbench: str = ""
    blocks: list[Words | Figure] = field(default_factory=list)
    exercises: list[Exercise] = field(default_factory=list)

    def section(self, title: str, text: str = "") -> None:
        self.blocks.append(Words("section", title))
        if text:
            self.prose(text)

    def prose(self, text: str) -> None:
        self.blocks.append(Words("prose", cleandoc(text)))

    def caption(self, text: str) -> None:
        self.blocks.append(Words("caption", text))

    def figure(self, figure: Figure) -> None:
        self.blocks.append(figure)

    def exercise(self, exercise: Exercise) -> None:
        self.exercises.append(exercise)

    @property
    def figures(self) -> dict[str, Figure]:
        return {block.name: block for block in self.blocks if isinstance(block, Figure)}

    def to_dict(self) -> Spec:
        """All but the words, as the scripts in `js/` read it."""
        figures = {
            name: figure.to_dict() | {"task": as_inline_html(figure.task)}
            for name, figure in self.figures.items()
        }
        return {"figures": figures, "exercises": [each.to_dict() for each in self.exercises]}
