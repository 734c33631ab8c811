"""What the user is told of hidden losses, and of a rate that is in doubt."""

import numpy as np

from phasewell.messages import Message, joined
from phasewell.setting_names import named
from phasewell.stream.rules.losses.finding import Evidence, Finding, Stream, likely_rate
from phasewell.stream.rules.rates import rates_agree

_EVIDENCE: dict[Evidence, Message] = {
    "counter": Message("Its counter shows that."),
    "beat": Message("The beat of its time stamps shows that."),
    "mains": Message("The mains line in its signal shows that."),
    "wander": Message("That is in doubt, since only its uneven time stamps suggest it."),
}


def loss_warning(source: str, finding: Finding, stream: Stream, sfreq: float) -> Message:
    """Say how much a stream that is read at `sfreq` loses, and how that is known."""
    loss = Message(
        "{source} runs at {rate:g} Hz, and loses {share:.1%} of its samples.",
        source=source,
        rate=sfreq,
        share=max(1 - _arriving_hz(finding, stream, sfreq) / sfreq, 0),
    )
    return joined([loss, _EVIDENCE[finding.evidence]])


def file_warning(source: str, finding: Finding, stream: Stream, sfreq: float) -> Message:
    """Say what a file that is read at `sfreq` has lost, and where that was put."""
    n_gaps = len(finding.losses)
    if finding.is_exact:
        places = Message("They are gaps ({count}).", count=n_gaps)
    elif n_gaps:
        places = Message(
            "They are gaps ({count}), whose places are only approximate. If nothing was lost, "
            "give {setting}.",
            count=n_gaps,
            setting=named("sfreq", f"{_arriving_hz(finding, stream, sfreq):.4g}"),
        )
    else:
        places = Message("Nothing shows where, so they leave no gaps, and epochs may hold some.")
    return joined([loss_warning(source, finding, stream, sfreq), places])


def doubt_warnings(source: str, stream: Stream, sfreq: float) -> list[Message]:
    """Return a warning if the measured `sfreq` is used, and even losses could account for it.

    A rate that nobody stated is believed if it is a round one, or if the stamps are the device's.
    """
    likely_hz = likely_rate(stream)
    if likely_hz is None or not rates_agree(sfreq, stream.apparent_hz):
        return []
    jitter_s = np.quantile(np.abs(np.diff(stream.stamps_s) - 1 / sfreq), 0.75)
    if not stream.stated_hz and (sfreq % 10 == 0 or jitter_s < 0.5 / sfreq):
        return []
    warning = Message(
        "{source}: its rate of {rate:g} Hz is in doubt. A device of {likely:g} Hz that loses "
        "samples evenly looks the same, and no counter or mains line tells them apart.",
        source=source,
        rate=sfreq,
        likely=likely_hz,
    )
    return [warning]


def _arriving_hz(finding: Finding, stream: Stream, sfreq: float) -> float:
    """Return the rate at which the samples that were not lost have come."""
    if not finding.losses:
        return stream.apparent_hz
    n_rows = len(stream.stamps_s)
    return sfreq * n_rows / (n_rows + sum(finding.losses.values()))
