"""What to offer once a job is done, and what of it to remember."""

from collections.abc import Iterator
from pathlib import Path

from phasewell.gui.language import retold, tr
from phasewell.gui.memory import Memory
from phasewell.gui.people import Person
from phasewell.gui.start import menu
from phasewell.gui.start.forms.fields import YES, Answer, Answers, first
from phasewell.gui.start.menu_item import MenuItem, Place
from phasewell.gui.start.steps import Step, ToFile, ToForm, ToJob
from phasewell.jobs.calibrate import Calibrated
from phasewell.jobs.convert import Converted
from phasewell.jobs.export import Exported
from phasewell.jobs.interface.results import Result
from phasewell.jobs.live.results import Conducted, Watched
from phasewell.jobs.review import Reviewed
from phasewell.jobs.train import Trained


def next_steps(item: MenuItem, answers: Answers, result: Result) -> Iterator[Step]:
    """Yield the steps that may follow a job, with the likeliest first."""
    recordings = _recordings(result)
    is_complete = isinstance(result, Conducted) and result.complete
    if item.is_sitting and recordings and not is_complete:
        yield ToForm(tr("Resume the sitting"), item, {**answers, "bad": (), "resume": YES})
    if report := first(answers, "report"):
        yield ToFile(tr("Open the report"), Path(report))
    if isinstance(result, Conducted) and result.progress_page:
        yield ToFile(tr("Open the report"), result.progress_page)
    if isinstance(result, Conducted) and result.decoder_model:
        again = {**answers, "model": (str(result.decoder_model),), "resume": ()}
        yield ToForm(tr("Go on with this decoder"), item, again)
    yield from _steps_with_model(item, answers, result)
    yield from _steps_after(item, answers, result)
    yield from _steps_of_review(answers, result)
    if isinstance(result, Converted | Exported):
        yield ToFile(tr("Show the folder"), result.files[0].parent)
    elif recordings:
        yield _to_page(menu.STUDY, {"run": recordings[-1:]})
    elif item is menu.SWITCH:
        yield ToForm(tr("Calibrate again"), menu.CALIBRATION, _same_source(answers))


def _steps_with_model(item: MenuItem, answers: Answers, result: Result) -> Iterator[Step]:
    """Yield the uses of a model that was made, or a second try at one that was not."""
    recordings = _recordings(result)
    model = _model(result)
    if isinstance(result, Trained):
        yield ToForm(tr("Use it for feedback"), menu.EXPERIMENT, {"model": model})
    elif model:
        yield ToFile(tr("Open the report"), Path(f"{model[0]}.html"))
        # The person comes first, since picking one fills in the rest of the form.
        theirs = {"person": _subject_code(answers), "model": model, **_same_source(answers)}
        yield _to_page(menu.SWITCH, theirs)
    elif item is menu.CALIBRATION and recordings:
        recorded = {"files": recordings, "active": ("task",)}
        yield ToForm(tr("Calibrate from what was recorded"), menu.TRAIN_SWITCH, recorded)
    if model and not recordings:
        yield ToForm(tr("Try it on a recording"), menu.REPLAY, {"model": model})


def _steps_after(item: MenuItem, answers: Answers, result: Result) -> Iterator[Step]:
    """Yield the job that usually comes after this one."""
    if item is menu.MONITOR:
        marked = result.bad_channels if isinstance(result, Watched) else []
        yield _to_page(menu.EXPERIMENT, {**_same_source(answers), "bad": (", ".join(marked),)})
    elif item is menu.DESCRIBE:
        yield ToForm(tr("Replay it"), menu.REPLAY, {"files": answers["files"]})
    elif item is menu.REPLAY:
        yield ToJob(tr("Review it"), menu.REVIEW, {"files": answers["files"]})
    elif item in (menu.REHEARSAL, menu.DEMO):
        yield _to_page(menu.EXPERIMENT, {})
    elif item is menu.EVALUATE:
        yield _to_page(menu.TRAIN_DECODER, {key: answers[key] for key in ("files", "classes")})
    elif item is menu.TIMING:
        yield _to_page(menu.MONITOR, _same_source(answers))
    elif item is menu.DOCTOR:
        yield _to_page(menu.RIG, {})


def _steps_of_review(answers: Answers, result: Result) -> Iterator[Step]:
    """Yield a review of what was just recorded, or what follows a review."""
    recordings = _recordings(result)
    if isinstance(result, Watched) and recordings and not _model(result):
        yield ToJob(tr("Review it"), menu.REVIEW, {"files": recordings})
    if isinstance(result, Reviewed):
        if result.trials.get("suggested-eyes"):
            yield ToJob(tr("Go on reviewing"), menu.REVIEW, answers)
        yield _to_page(menu.EVALUATE, {"files": answers["files"]})


def remember_results(answers: Answers, result: Result, memory: Memory) -> None:
    """Put what a job made among the recent files, and a new switch under its person's code."""
    memory.add("recordings", reversed(_recordings(result)))
    memory.add("models", _model(result))
    if isinstance(result, Conducted) and result.decoder_model:
        memory.add("models", [str(result.decoder_model)])
    if isinstance(result, Conducted) and result.model:
        person = Person(_subject_code(answers)[0], memory)
        person.enrol({"model": _model(result), "source": answers["source"]})


def _to_page(item: MenuItem | Place, answers: Answers) -> ToForm:
    """Return a step whose button bears the title of the page that it leads to."""
    return ToForm(retold(item.title), item, answers)


def _same_source(answers: Answers) -> Answers:
    return {"source": answers["source"]} if "source" in answers else {}


def _subject_code(answers: Answers) -> Answer:
    return tuple(code.removeprefix("sub-") for code in answers.get("subject", ()))


def _recordings(result: Result) -> Answer:
    """Return the paths of the recordings that a job made, or that its sitting has."""
    if isinstance(result, Converted):
        return (str(result.saved),)
    if isinstance(result, Conducted):
        return tuple(str(path) for path in result.all_recordings)
    if isinstance(result, Watched):
        return tuple(str(path) for path in result.recordings)
    return ()


def _model(result: Result) -> Answer:
    """Return the path of the model that a job made, if it made one."""
    if isinstance(result, Conducted | Calibrated | Trained) and result.model:
        return (str(result.model),)
    return ()
