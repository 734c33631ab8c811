"""What to offer once a job is done, and what of it to remember."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from phasewell.gui.memory import Memory
from phasewell.gui.people import Person
from phasewell.gui.start import menu
from phasewell.gui.start.forms.fields import YES, Answers, first
from phasewell.gui.start.menu_item import MenuItem
from phasewell.jobs.calibrate import Calibrated
from phasewell.jobs.convert import Converted
from phasewell.jobs.shared.request import Result
from phasewell.jobs.shared.results import Conducted, Watched
from phasewell.jobs.train import Trained


@dataclass(frozen=True)
class ToForm:
    text: str
    item: MenuItem
    answers: Answers


@dataclass(frozen=True)
class ToFile:
    """A report or a folder, for the system to open."""

    text: str
    path: Path


def next_steps(item: MenuItem, answers: Answers, result: Result) -> Iterator[ToForm | ToFile]:
    """The likeliest comes first."""
    recordings, model = _recordings(result), _model(result)
    source = {"source": answers["source"]} if "source" in answers else {}
    complete = isinstance(result, Conducted) and result.complete
    if item.is_sitting and recordings and not complete:
        yield ToForm("Resume the sitting", item, {**answers, "resume": YES})
    if report := first(answers, "report"):
        yield ToFile("Open the report", Path(report))
    if isinstance(result, Trained):
        yield ToForm("Use it for feedback", menu.EXPERIMENT, {"model": model})
    elif model:
        yield ToFile("Open the report", Path(f"{model[0]}.html"))
        person = {"person": _code(answers)}  # First, since it fills in the rest.
        yield ToForm("Use the switch", menu.SWITCH, {**person, "model": model, **source})
    elif item is menu.CALIBRATION and recordings:
        given = {"files": recordings, "active": ("task",)}
        yield ToForm("Calibrate from what was recorded", menu.TRAIN_SWITCH, given)
    if model and not recordings:
        yield ToForm("Try it on a recording", menu.REPLAY, {"model": model})
    if item is menu.MONITOR:
        yield ToForm(menu.EXPERIMENT.title, menu.EXPERIMENT, source)
    if item is menu.DESCRIBE:
        yield ToForm("Replay it", menu.REPLAY, {"files": answers["files"]})
    if item is menu.EVALUATE:
        given = {key: answers[key] for key in ("files", "classes")}
        yield ToForm(menu.TRAIN_DECODER.title, menu.TRAIN_DECODER, given)
    if recordings and isinstance(result, Watched):
        yield ToForm("Replay it", menu.REPLAY, {"files": recordings[-1:]})
    if item is menu.EXPERIMENT and complete and not model:
        yield ToForm(menu.EVALUATE.title, menu.EVALUATE, {"files": recordings})
    if recordings:
        yield ToFile("Show the folder", Path(recordings[0]).parent)


def remember_results(answers: Answers, result: Result, memory: Memory) -> None:
    memory.add("recordings", reversed(_recordings(result)))
    memory.add("models", _model(result))
    if isinstance(result, Conducted) and result.model:
        Person(_code(answers)[0], memory).enrol(
            {"model": _model(result), "source": answers["source"]}
        )


def _code(answers: Answers) -> tuple[str, ...]:
    return tuple(code.removeprefix("sub-") for code in answers.get("subject", ()))


def _recordings(result: Result) -> tuple[str, ...]:
    if isinstance(result, Converted):
        return (str(result.saved),)
    return tuple(map(str, result.recordings)) if isinstance(result, Watched) else ()


def _model(result: Result) -> tuple[str, ...]:
    made = result.model if isinstance(result, Conducted | Calibrated | Trained) else None
    return (str(made),) if made else ()
