"""The limits on what a header may claim, and the messages for a damaged or incomplete file."""

import math
import re
from collections.abc import Iterable
from pathlib import Path

from phasewell.errors import UserError
from phasewell.messages import Message
from phasewell.setting_names import named
from phasewell.stream import StreamInfo
from phasewell.stream.rules.rates import read_alike

# A header that claims something beyond these limits is taken to be damaged.
MAX_CHANNELS = 8192
MIN_SFREQ = 1e-3
MAX_SFREQ = 1e7
MAX_DURATION_S = 366 * 86400
MAX_HEADER_BYTES = 64 << 20

_LONGEST_CAUSE = 200
"""A library's sentence of more characters than this is not shown."""


def damaged(path: Path, cause: str) -> UserError:
    """Make the error for a damaged file. `cause` is a clause, as in `it has no SamplingRate`."""
    return UserError(
        Message(
            "Cannot read {path}: {cause}. Copy it again from where it was recorded.",
            path=path,
            cause=cause,
        )
    )


def cause_of(error: Exception) -> str:
    """Return the first sentence of a library's error, to be used as a clause in one of ours."""
    first_sentence = re.split(r"\n|\. ", str(error).strip())[0].rstrip(". ")
    if 0 < len(first_sentence) <= _LONGEST_CAUSE:
        return first_sentence
    return Message("its content makes no sense")


def no_samples(path: Path) -> UserError:
    return UserError(
        Message("{path} holds no samples. Copy it again from where it was recorded.", path=path)
    )


def cut_short(path: Path, duration_s: float) -> Message:
    """Make the warning for a file that ends too early, of which `duration_s` can be read."""
    return Message(
        "{file} is cut short. It opens up to its last whole sample, at {seconds:.3f} s.",
        file=path.name,
        seconds=duration_s,
    )


def lowest_cutoff(claimed_hz: Iterable[float | None], sfreq: float) -> float | None:
    """Return the lowest low-pass cut-off that a header names. Only those below Nyquist count."""
    return min((hz for hz in claimed_hz if hz and 0 < hz < sfreq / 2), default=None)


def check_channel_count(path: Path, count: int) -> None:
    if not 1 <= count <= MAX_CHANNELS:
        cause = Message(
            "it claims {count} channels, and 1 to {most} can be read",
            count=count,
            most=MAX_CHANNELS,
        )
        raise damaged(path, cause)


def check_sfreq(path: Path, sfreq: float) -> None:
    """Refuse a file whose own sampling rate is not credible."""
    if not MIN_SFREQ <= sfreq <= MAX_SFREQ:
        cause = Message(
            "it claims a rate of {rate:g} Hz, and {lowest:g} Hz to 10 MHz can be read",
            rate=sfreq,
            lowest=MIN_SFREQ,
        )
        raise damaged(path, cause)


def check_given_sfreq(sfreq: float | None) -> None:
    """Refuse a sampling rate from the user that is not a positive number."""
    if sfreq is not None and not (math.isfinite(sfreq) and sfreq > 0):
        raise UserError(
            Message(
                "{setting} is {rate:g}. Give the sampling rate in Hz, above 0.",
                setting=named("sfreq"),
                rate=sfreq,
            ),
            setting="sfreq",
        )


def ignored_sfreq(info: StreamInfo, sfreq: float | None) -> list[Message]:
    """Return a warning if the user gave a rate for a source that states a different one."""
    if sfreq is None or read_alike(sfreq, info.sfreq):
        return []
    warning = Message(
        "{source} gives its rate, {rate:g} Hz, so {setting} is ignored.",
        source=info.name,
        rate=info.sfreq,
        setting=named("sfreq"),
    )
    return [warning]


def check_duration(path: Path, duration_s: float) -> None:
    if not duration_s <= MAX_DURATION_S:  # Written this way round, it refuses NaN too.
        days = duration_s / 86400
        cause = Message("it claims to last {days:.6g} days, more than a year", days=days)
        raise damaged(path, cause)
