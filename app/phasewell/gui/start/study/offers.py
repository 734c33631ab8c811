"""What can be done with a row of the study, as steps of the start window."""

from contextlib import suppress
from pathlib import Path

from phasewell.analysis.inventory import ListedModel
from phasewell.engine.devices.rig import bundled_rigs
from phasewell.errors import UserError
from phasewell.experiment.protocol.file import bundled_protocols
from phasewell.experiment.sitting.kept_protocol import task_of
from phasewell.gui.language import tr
from phasewell.gui.memory import Memory
from phasewell.gui.start import menu
from phasewell.gui.start.forms.fields import YES, Answer, Answers, only_text
from phasewell.gui.start.steps import Step, ToFile, ToForm, ToJob
from phasewell.gui.start.study.tree import Row
from phasewell.recording.bids.layout import derived_beside
from phasewell.recording.bids.reading import run_settings
from phasewell.recording.readers.disk import read_text

_NO_FACTS: Answers = {"age": (), "sex": (), "handedness": (), "bad": ()}
"""Clears what the experiment's form may still hold about its last subject, who was someone else."""


def steps_for(row: Row, memory: Memory) -> dict[str, Step]:
    """Return the steps that apply to a row, each by the name of the control that offers it."""
    if row.model:
        return _steps_for_model(row, row.model)
    if not row.runs:
        return {}
    paths = _paths_of(row)
    files = {"files": tuple(map(str, paths))}
    folder = row.runs[0].path.parent if row.group else paths[0]
    steps: dict[str, Step] = {
        "review": ToJob("", menu.REVIEW, files),
        "maps": ToForm("", menu.MAPS, files),
        "score": ToForm("", menu.EVALUATE, files),
        "train": ToForm("", menu.TRAIN_DECODER, files),
        "folder": ToFile(tr("Show the folder"), folder),
    }
    if row.code:
        study = (str(row.root),)
        subject = (row.code,)
        session = (row.group.session if row.group else "",)
        to_export = {"study": study, "subject": subject, "session": session}
        new_sitting = {**_NO_FACTS, "subject": subject, "session": (), "out": study, "resume": ()}
        steps["calibrate"] = ToForm("", menu.TRAIN_SWITCH, files)
        steps["export"] = ToForm("", menu.EXPORT, to_export)
        steps["new"] = ToForm("", menu.EXPERIMENT, new_sitting)
    if row.group:
        steps["replay"] = ToForm("", menu.REPLAY, {"files": (str(paths[0]),)})
    if row.group and len(paths) == 1:
        steps["describe"] = ToJob("", menu.DESCRIBE, files)
        steps["convert"] = ToForm("", menu.CONVERT, files)
    if row.group and row.group.can_resume:
        steps["resume"] = ToForm("", menu.EXPERIMENT, _answers_to_resume(row, memory))
    return steps


def _paths_of(row: Row) -> list[Path]:
    """Return what a job is given for a row: its runs, or the folder of a subject or the study.

    Practice runs are left out, unless there are no others.
    """
    if row.group:
        runs = [run for run in row.runs if not run.practice] or row.runs
        return [run.path for run in runs]
    return [row.root / f"sub-{row.code}" if row.code else row.root]


def _steps_for_model(row: Row, model: ListedModel) -> dict[str, Step]:
    file = (str(model.path),)
    steps: dict[str, Step] = {
        "replay": ToForm("", menu.REPLAY, {"model": file}),
        "folder": ToFile(tr("Show the folder"), model.path.parent),
    }
    if model.kind == "switch":
        steps["use"] = ToForm("", menu.SWITCH, {"person": (row.code,), "model": file})
    else:
        with_feedback = {"model": file, "subject": (row.code,), "out": (str(row.root),)}
        steps["use"] = ToForm("", menu.EXPERIMENT, with_feedback)
    report = Path(f"{model.path}.html")
    if report.is_file():
        steps["report"] = ToFile(tr("Open the report"), report)
    return steps


def _answers_to_resume(row: Row, memory: Memory) -> Answers:
    """Fill in the experiment's form as an unfinished sitting had it, going by its last run."""
    assert row.group
    last_run = row.group.runs[-1].path
    settings = run_settings(last_run)
    sitting = row.group.sitting
    choices = sitting.state.choices if sitting else None  # Its record may be damaged.
    has_decoder = choices is None or choices.model
    has_switch = choices is None or choices.switch
    answers = {
        **_NO_FACTS,
        "protocol": _protocol_of(last_run, settings.get("protocol"), memory),
        "subject": (row.code,),
        "session": (row.group.session,),
        "out": (str(row.root),),
        "language": ((choices.language if choices else None) or "",),
        "model": _kept_copy(last_run, "decoder.model") if has_decoder else (),
        "switch": _kept_copy(last_run, "switch.model") if has_switch else (),
        "guard": YES if choices and choices.guard else (),
        "resume": YES,
    }
    source = _source_of(last_run, str(settings.get("driver", "")), memory)
    if any(source):
        answers["source"] = source
    return answers


def _protocol_of(run: Path, its_name: object, memory: Memory) -> Answer:
    """Find a run's protocol among those that are known: by its text, or else by its name."""
    protocols = {name: Path(name) for name in memory.recent("protocols")} | bundled_protocols()
    if same_text := _same_as_kept(run, "protocol.toml", protocols):
        return same_text
    for name, path in protocols.items():
        with suppress(UserError):
            if task_of(path) == its_name:
                return (name,)
    return ()


def _source_of(run: Path, driver: str, memory: Memory) -> Answer:
    """Find a run's rig or device. The answer is empty if the form's own source should stay."""
    if derived_beside(run, "rig.toml"):
        rigs = {name: Path(name) for name in memory.recent("rigs")} | bundled_rigs()
        return _same_as_kept(run, "rig.toml", rigs)
    usual_driver, _, _address = only_text(memory.answer("source")).partition(":")
    return () if usual_driver == driver else (driver,)  # The usual one has its address too.


def _kept_copy(run: Path, suffix: str) -> Answer:
    path = derived_beside(run, suffix)
    return (str(path),) if path else ()


def _same_as_kept(run: Path, suffix: str, candidates: dict[str, Path]) -> Answer:
    """Return the name of the first candidate whose text is that of the run's own copy."""
    copy = derived_beside(run, suffix)
    if copy is None:
        return ()
    text = read_text(copy)
    for name, path in candidates.items():
        if path.is_file() and read_text(path) == text:
            return (name,)
    return ()
