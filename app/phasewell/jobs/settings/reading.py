"""The settings by which recordings are read."""

from typing import Annotated, Any

from pydantic import ValidationInfo, field_validator

from phasewell.jobs.interface.request import Names, Pair, Request, Wording
from phasewell.messages import Message

INPUTS = ("file", "files", "idle", "active_file", "test", "against", "after")
"""The settings that take recordings."""

Channels = Annotated[
    Names | None,
    Wording(
        Message("Channels"),
        Message("The channels to use, in order, such as C3, Cz, C4."),
        "A,B",
        default=Message("all EEG"),
    ),
]


class OpeningSettings(Request):
    """What it may take to open a recording at all."""

    sfreq: Annotated[
        float | None,
        Wording(
            Message("Rate in Hz"),
            Message("The sampling rate, if a file or a stream gives none or a wrong one."),
            "HZ",
        ),
    ] = None
    events_from: Annotated[
        Names | None,
        Wording(
            Message("Events from"),
            Message("Channels, states or variables whose codes are events."),
            "A,B",
        ),
    ] = None

    @field_validator(*INPUTS, check_fields=False)
    @classmethod
    def _with_options(cls, inputs: Any, earlier: ValidationInfo) -> Any:
        """Attach the options for reading to each input, so that its opener need not know them.

        Pydantic checks a base class's fields first, so the options are already in `earlier`.
        """
        events_from = earlier.data.get("events_from") or ()
        keep_eyes = earlier.data.get("keep_eyes", False)
        reject_annotated = earlier.data.get("reject_annotated", False)
        options = (events_from, keep_eyes, reject_annotated)
        if not any(options):
            return inputs
        from phasewell.recording.opening import with_options

        if isinstance(inputs, list):
            return [with_options(recording, *options) for recording in inputs]
        return with_options(inputs, *options)


class ReadingSettings(OpeningSettings):
    """How a recording is opened, and which part of it is used."""

    crop: Annotated[
        Pair | None,
        Wording(
            Message("Use only"),
            Message("The part of each file to use, in seconds from its start."),
            "START END",
            unit="s",
        ),
    ] = None


class AnalysisSettings(ReadingSettings):
    """How a recording is read by a job that learns from its trials."""

    keep_eyes: Annotated[
        bool,
        Wording(Message("Keep eyes"), Message("Also use the trials that were marked as eyes.")),
    ] = False
    reject_annotated: Annotated[
        bool,
        Wording(
            Message("Reject annotated"),
            Message("Leave out what other programs marked as bad, such as BAD_blink."),
        ),
    ] = False
