"""Measuring cue timing, by running a protocol of pictures and clicks and recording the clicks."""

import tempfile
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field

from phasewell.analysis.verdicts import Verdict, judge_timing
from phasewell.errors import RunError, UserError
from phasewell.jobs.interface.front import Front
from phasewell.jobs.interface.request import Wording
from phasewell.jobs.interface.results import Record, Result
from phasewell.jobs.settings.sitting import PresentingSettings, SittingRequest
from phasewell.messages import Message

if TYPE_CHECKING:
    from phasewell.experiment.protocol.file import Protocol
    from phasewell.recording.base import Recording

MEASURES = {
    "pictures": Message("Pictures, shown less planned"),
    "sounds": Message("Sounds, played less planned"),
    "loopback": Message("Sounds, captured less logged"),
    "photodiode": Message("Pictures, seen less logged"),
}
"""The title of each measure, by its field in the result."""


class TimingRequest(PresentingSettings):
    source: Annotated[
        str, Wording(Message("Source"), "What the console draws meanwhile.", "SOURCE")
    ] = "synthetic"
    cues: Annotated[
        int,
        Field(ge=5, le=5000),
        Wording(Message("Cues"), Message("How many pictures to show, and clicks to play."), "N"),
    ] = 200
    channel: Annotated[
        str | None,
        Wording(
            Message("Photodiode's input"),
            Message("The input that has a photodiode on it, if there is one."),
            "NAME",
        ),
    ] = None
    out: Annotated[
        Path | None,
        Wording(Message("Data folder"), Message("Keep the recording in this folder."), "DIR"),
    ] = None


class CueOffsets(Record):
    """One time less another, over the cues in which both were found."""

    n_cues: int
    n_found: int
    mean_ms: float
    sd_ms: float
    worst_ms: float
    drift_ms_per_minute: float
    within_frame: float
    """The share of them that are no more than a frame."""


class Timed(Result):
    """The measures that `MEASURES` names. One is None if its cues were not found."""

    pictures: CueOffsets | None
    sounds: CueOffsets | None
    loopback: CueOffsets | None
    photodiode: CueOffsets | None = None
    """It is set only if a photodiode's input was named."""
    sound_underflows: int
    frames_per_s: float | None
    lost_samples: int
    display: dict[str, Any]
    """What pictures were `timed_by`, the length of a frame as `frame_s`, and the `flips`."""

    def measures(self) -> dict[str, CueOffsets | None]:
        """Return the measures that were tried, by name."""
        return {name: getattr(self, name) for name in MEASURES if name in self.model_fields_set}

    def verdict(self) -> Verdict:
        return judge_timing(self.measures(), self.sound_underflows)


def time_cues(request: TimingRequest, front: Front) -> Timed:
    """Measure cue timing on this computer, with a cable from the sound output to the input."""
    from phasewell.jobs.live.sitting.conducting import conduct, open_protocol
    from phasewell.recording.bids.reading import run_settings
    from phasewell.recording.opening import open_recording

    if not front.windows.has_display():
        raise UserError(Message("The timing check shows pictures, so it needs a display."))
    front.scripted = True  # It begins and ends by itself.
    with tempfile.TemporaryDirectory() as scratch:
        sitting = _sitting_request(request, request.out or Path(scratch))
        protocol = open_protocol(sitting)
        needed_channels = [request.channel] if request.channel else []
        conducted = conduct(protocol, sitting, front, needed_channels)
        if not conducted.complete:
            raise RunError(Message("The timing check was stopped before its end."))
        recording = open_recording(conducted.recordings[0])
        display = run_settings(recording.path)["display"]
        measures = _measure(recording, protocol, request.channel, display["frame_s"])

    lines = [f"{MEASURES[name]:<30}{_in_words(offsets)}" for name, offsets in measures.items()]
    if pictures := measures["pictures"]:
        lines.append(
            f"{pictures.within_frame:.1%} of pictures came within a frame "
            f"({1000 * display['frame_s']:.1f} ms) of the plan, timed by the {display['timed_by']}."
        )
    flips = display["flips"]
    lines.append(f"{flips['n_on_refresh']} of {flips['n_timed']} flips were on the refresh.")
    lines.append(
        f"Sound underflows: {conducted.sound_underflows}. "
        f"Console: {conducted.frames_per_s:.0f} frames/s."
    )
    return Timed.of(
        lines=lines,
        sound_underflows=conducted.sound_underflows,
        frames_per_s=conducted.frames_per_s,
        lost_samples=conducted.lost_samples,
        display=display,
        **measures,
    )


def _sitting_request(request: TimingRequest, out: Path) -> SittingRequest:
    """Return the request for a sitting of the timing protocol."""
    from phasewell.engine.devices.sources import find_rig
    from phasewell.experiment.protocol.file import FOLDER
    from phasewell.stream.sound.cards import find_device

    # Both devices are named, so that the simulator cannot stand in for them.
    rig = find_rig(request.source).tables
    speaker = request.speaker or rig.speaker.device
    if not speaker:
        _, description = find_device(None, "output")
        speaker = description["name"]
    microphone = request.microphone or rig.microphone.device
    if not microphone:
        _, description = find_device(None, "input")
        microphone = description["name"]
    return SittingRequest(
        protocol=str(FOLDER / "checks" / "timing.toml"),
        source=request.source,
        out=out,
        subject="timing",
        seed=0,
        set=[f"cues={request.cues}"],
        screen=request.screen,
        windowed=request.windowed,
        photodiode=request.photodiode or request.channel is not None,
        speaker=speaker,
        microphone=microphone,
    )


def _measure(
    recording: "Recording", protocol: "Protocol", channel: str | None, frame_s: float
) -> dict[str, CueOffsets | None]:
    from phasewell.analysis import timing

    (click,) = protocol.plans[0].sounds
    measures = {
        "pictures": timing.against_plan(recording, "picture", frame_s),
        "sounds": timing.against_plan(recording, "click", frame_s),
        "loopback": timing.against_microphone(recording, "click", click, frame_s),
    }
    if channel:
        measures["photodiode"] = timing.against_channel(recording, "picture", channel, frame_s)
    return {
        name: CueOffsets.of(**asdict(offsets)) if offsets else None
        for name, offsets in measures.items()
    }


def _in_words(offsets: CueOffsets | None) -> str:
    if offsets is None:
        return "not found. Check the cable and the levels."
    return (
        f"mean {offsets.mean_ms:6.2f} ms, SD {offsets.sd_ms:.2f} ms, "
        f"worst {offsets.worst_ms:.1f} ms, drift {offsets.drift_ms_per_minute:+.2f} ms/min "
        f"({offsets.n_found} of {offsets.n_cues})"
    )
