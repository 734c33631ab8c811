"""Measuring a live stream's rate before it is read, and telling a slow one from a lossy one."""

import time
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from phasewell.stream import Floats, Message, StreamInfo, UserError, named
from phasewell.stream.rules import arrival_rate, chosen_rate, rates_agree
from phasewell.stream.rules.counters import counter_rows, find_skips
from phasewell.stream.rules.losses.finding import Stream, find_losses
from phasewell.stream.rules.losses.wording import doubt_warnings, loss_warning
from phasewell.stream.rules.rates import chosen_rate_error

_READ_S = 0.1
_MEASURING_TIMES_S = (1.0, 3.0, 6.0)
"""For how long the rate is measured. It goes on to the next only while the rate is in doubt."""
_MOST_SAMPLES_PER_PULL = 4096
_STAMPS_TOLERANCE = 0.02
"""Stamps are used if their span is within this share of the arrivals'."""


@dataclass
class Heard:
    """The chunks that came while the rate was measured. Values are shaped (samples, channels)."""

    values: list[Floats] = field(default_factory=list)
    stamps_s: list[Floats] = field(default_factory=list)
    arrivals_s: list[float] = field(default_factory=list)

    def rate(self, expected: float) -> float | None:
        """Return the rate at which samples arrived, if that can be told.

        The stamps are not used, since a sender may work them out from the rate that it declares.
        """
        counts = np.cumsum([len(chunk) for chunk in self.stamps_s], dtype=np.float64)
        return arrival_rate(counts, np.array(self.arrivals_s), expected)


def listen(inlet: Any, expected: float) -> Heard:
    """Listen until the rate is as expected, or for a few seconds. `expected` is 0 if unknown."""
    heard = Heard()
    began_s = time.perf_counter()
    for duration_s in _MEASURING_TIMES_S:
        while time.perf_counter() < began_s + duration_s:
            values, stamps_s = inlet.pull_chunk(_READ_S, _MOST_SAMPLES_PER_PULL, min_samples=1)
            if len(stamps_s):
                heard.arrivals_s.append(time.perf_counter())
                heard.values.append(np.array(values))
                heard.stamps_s.append(np.array(stamps_s))
        rate = heard.rate(expected)
        if rate and rates_agree(rate, expected):
            break
        if not rate and expected and not heard.arrivals_s:
            break  # Nothing is being sent yet, so the expected rate has to do.
    return heard


def with_chosen_rate(declared: StreamInfo, heard: Heard, user_sfreq: float | None) -> StreamInfo:
    """Choose between the declared, the measured and the user's rate, and warn of any doubt."""
    name = declared.name
    stated = user_sfreq or declared.sfreq
    measured = heard.rate(stated)
    is_as_stated = measured is not None and rates_agree(measured, stated)
    stream = None if is_as_stated else _stream_of(declared, heard, measured, stated)
    finding = find_losses(stream) if stream else None
    if finding:
        measured = finding.sfreq

    sfreq, warnings = chosen_rate(name, declared.sfreq, measured, user_sfreq, live=True)
    if not sfreq:
        raise UserError(
            Message(
                "{source} declares no rate, and sends too little or too unevenly to measure one. "
                "Give it with {setting}, or as sfreq in a rig file.",
                source=name,
                setting=named("sfreq"),
            ),
            setting="sfreq",
        )
    if not measured:
        warnings.append(
            Message(
                "{source} sent too little or too unevenly for its rate to be measured, so {rate:g} "
                "Hz is unchecked.",
                source=name,
                rate=sfreq,
            )
        )
    elif stream and not finding:
        warnings += doubt_warnings(name, stream, sfreq)
    elif stream and finding and finding.tells_of_loss(stream):
        warnings.append(loss_warning(name, finding, stream, sfreq))
    error_hz = chosen_rate_error(sfreq, declared.sfreq, user_sfreq)
    return replace(
        declared, sfreq=sfreq, sfreq_error_hz=error_hz, warnings=(*declared.warnings, *warnings)
    )


def _stream_of(
    info: StreamInfo, heard: Heard, measured: float | None, stated: float
) -> Stream | None:
    """Return what was heard as a stream to search for losses, unless it is too little."""
    if len(heard.arrivals_s) < 2:
        return None
    values = np.vstack(heard.values).T.astype(np.float64)
    times_s = np.concatenate(heard.stamps_s)
    span_s = heard.arrivals_s[-1] - heard.arrivals_s[0]
    n_first = len(heard.stamps_s[0])
    if not abs(times_s[-1] - times_s[n_first - 1] - span_s) < _STAMPS_TOLERANCE * span_s:
        times_s = np.repeat(heard.arrivals_s, [len(chunk) for chunk in heard.stamps_s])

    eeg_rows = [row for row, channel in enumerate(info.channels) if channel.kind == "eeg"]
    eeg = values[eeg_rows].astype(np.float32)
    counters = (find_skips(values[row], modulus=None) for row in counter_rows(info.channels))
    return Stream(
        stamps_s=times_s,
        read_eeg=lambda start, stop: eeg[:, start:stop],
        apparent_hz=measured or (len(times_s) - n_first) / span_s,
        stated_hz=[stated] if stated else [],
        skips=next(filter(None, counters), None),
    )
