"""The settings of a sitting: a subject who is taken through a protocol."""

import os
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, PlainValidator

from phasewell.jobs.interface.request import AnyCase, Names, Request, Several, Source, Wording
from phasewell.jobs.settings.epochs import one_or_several
from phasewell.jobs.settings.live import LiveSettings, RecordingSettings
from phasewell.jobs.settings.switch import GuardOptions
from phasewell.messages import Message


def listed_models(given: object) -> list[Any]:
    """Return what was given as `model` as a list: of paths, and of anything else as it came."""
    if given is None:
        return []
    items = one_or_several(given)
    return [Path(item) if isinstance(item, str | os.PathLike) else item for item in items]


class PresentingSettings(Request):
    """The screen and the sound devices that give the cues. They override the rig's."""

    screen: Annotated[
        int | None,
        Wording(
            Message("Subject's monitor"),
            "The subject's monitor, counting from 1.",
            "N",
            default="the last",
        ),
    ] = None
    windowed: Annotated[
        bool, Wording(Message("Window"), Message("Do not fill the subject's monitor."))
    ] = False
    photodiode: Annotated[
        bool,
        Wording(Message("Photodiode"), Message("Flip a corner, black or white, with each screen.")),
    ] = False
    speaker: Annotated[str | None, Wording(Message("Speaker"), "The sound output.", "NAME")] = None
    microphone: Annotated[
        str | None, Wording(Message("Microphone"), "The sound input.", "NAME")
    ] = None
    start: Annotated[bool, Wording("Start", "Begin at once, with no electrode check.")] = False


class SittingRequest(GuardOptions, RecordingSettings, PresentingSettings, LiveSettings):
    """The request of `run`, and of the jobs that conduct a sitting for their own ends."""

    protocol: Annotated[
        str,
        Wording(
            Message("Protocol"), "A bundled name, or a TOML file.", "PROTOCOL", positional=True
        ),
    ]
    source: Annotated[
        Source | None, Wording(Message("Source"), "A device, a rig file or synthetic.", "SOURCE")
    ] = None
    seed: Annotated[
        int | None,
        Field(ge=0),
        Wording(
            Message("Seed"),
            Message("Fixes the order of the trials."),
            "N",
            default=Message("drawn anew"),
        ),
    ] = None
    language: Annotated[
        AnyCase[Literal["es", "en"]] | None,
        Wording(
            Message("Subject's language"),
            "The language of what the subject reads and hears.",
            choices={
                "": Message("The protocol's own"),
                "en": Message("English"),
                "es": Message("Spanish"),
            },
        ),
    ] = None
    set: Annotated[
        Several[str],
        Wording(Message("Protocol options"), "Set one of the protocol's options.", "NAME=VALUE"),
    ] = []
    model: Annotated[
        Several[Path],
        PlainValidator(listed_models),  # Python may also give a model that is in memory.
        Wording(Message("Decoder for feedback"), "A decoder, a switch, or one of each.", "MODEL"),
    ] = []
    resume: Annotated[
        bool, Wording(Message("Resume"), "Go on with the last sitting, after its last whole run.")
    ] = False
    from_run: Annotated[
        int | None,
        Field(ge=1),
        Wording(Message("First run"), Message("Begin with this run, counting from 1."), "N"),
    ] = None
    bad: Annotated[
        Names | None,
        Wording(
            Message("Bad channels"),
            Message("Channels to mark as bad from the start, as in Cz,Pz."),
            "NAMES",
        ),
    ] = None
    age: Annotated[
        int | None,
        Field(ge=0, le=120),
        Wording(Message("Age"), Message("The subject's age in years, which is optional."), "YEARS"),
    ] = None
    sex: Annotated[
        AnyCase[Literal["female", "male", "other"]] | None,
        Wording(
            Message("Sex"),
            choices={
                "": Message("Not given"),
                "female": Message("Female"),
                "male": Message("Male"),
                "other": Message("Other"),
            },
        ),
    ] = None
    handedness: Annotated[
        AnyCase[Literal["left", "right", "ambidextrous"]] | None,
        Wording(
            Message("Handedness"),
            choices={
                "": Message("Not given"),
                "left": Message("Left-handed"),
                "right": Message("Right-handed"),
                "ambidextrous": Message("Ambidextrous"),
            },
        ),
    ] = None
