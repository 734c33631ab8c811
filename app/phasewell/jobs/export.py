"""Exporting imagined speech."""

from pathlib import Path
from typing import Annotated

from phasewell.errors import UserError
from phasewell.jobs.interface.front import Front
from phasewell.jobs.interface.request import Request, Wording
from phasewell.jobs.interface.results import Record, Result, Text
from phasewell.messages import Message
from phasewell.setting_names import named


class ExportRequest(Request):
    study: Annotated[
        Path,
        Wording(
            Message("Data folder"), "A data set, or a folder inside it.", "STUDY", positional=True
        ),
    ]
    out: Annotated[
        Path,
        Wording(Message("Save in"), "The folder in which Sxx is made.", "OUT", positional=True),
    ]
    subject: Annotated[
        str | None, Wording(Message("Subject"), "Needed if STUDY holds several subjects.", "ID")
    ] = None
    session: Annotated[
        str | None, Wording(Message("Session"), "Only this session.", "ID", default="all")
    ] = None
    to: Annotated[
        str | None,
        Wording(
            Message("Format"),
            Message("Write only this format."),
            "mat|dat",
            default="both",
            choices={"": Message("Both"), "mat": "MATLAB", "dat": "BCI2000"},
        ),
    ] = None


class ExportedTrials(Record):
    """How many trials went into the MATLAB database, and how many were left out for each reason."""

    kept: int
    imagined: int
    spoken: int
    with_audio: int
    eyes: int
    eyes_only_suggested: int
    left_out: dict[str, int]


class Exported(Result):
    saved: Path
    """The subject's folder."""
    files: list[Path]
    subject: str
    n_runs: int
    trials: ExportedTrials | None
    unreviewed: int
    """How many trials have a suggested blink that nobody has reviewed."""
    simulated: bool
    warnings: list[Text]


def export(request: ExportRequest, front: Front) -> Exported:
    """Write imagined-speech runs as the original .mat database and BCI2000 .dat files."""
    from phasewell.analysis.speech_export.exporting import export_speech

    forms = _forms(request)
    with front.progress() as show:
        done = export_speech(
            request.study,
            request.out,
            subject=request.subject,
            session=request.session,
            forms=forms,
            progress=show,
        )
    front.warn(done.warnings)
    runs = "run" if done.n_runs == 1 else "runs"
    if done.simulated:
        runs = f"simulated {runs}"
    suffixes = " and ".join(f".{form}" for form in forms)
    lines = [
        f"Saved {done.n_runs} {runs} of subject {done.subject} in {done.folder}, as {suffixes}."
    ]
    remarks: list[str] = []
    if done.counts:
        lines += done.counts.summary
    if done.counts and done.counts.left_out.total():
        remarks.append(Message("Trials left out: {reasons}.", reasons=done.counts.left_out_text))
    lines.append(f"Suggested blinks that nobody reviewed: {done.n_unreviewed}.")
    return Exported(
        lines=lines,
        remarks=remarks,
        saved=done.folder,
        files=list(done.paths),
        subject=done.subject,
        n_runs=done.n_runs,
        trials=ExportedTrials.of(**done.counts.fields) if done.counts else None,
        unreviewed=done.n_unreviewed,
        simulated=done.simulated,
        warnings=list(done.warnings),
    )


def _forms(request: ExportRequest) -> tuple[str, ...]:
    """Return the formats to write. One may be named as a suffix is, as in `.MAT`."""
    from phasewell.analysis.speech_export.exporting import FORMS

    if request.to is None:
        return FORMS
    form = request.to.lower().removeprefix(".")
    if form not in FORMS:
        text = Message(
            "{to} is {value}. Give mat or dat, or leave it out for both.",
            to=named("to"),
            value=request.to,
        )
        raise UserError(text, setting="to")
    return (form,)
