"""A stream's rate: as declared, as measured, or as the user gives it."""

import math
from collections.abc import Sequence

import numpy as np

from phasewell.arrays import Floats
from phasewell.messages import Message, joined
from phasewell.setting_names import named

COMMON_RATES = (100, 125, 128, 160, 200, 250, 256, 500, 512, 1000, 1024, 2000, 2048, 4096, 5000)

_TOLERANCE = 0.005
"""Rates agree if they differ by no more than this share. Up to it, the clock's fit keeps up."""
_LEAST_SPAN_S = 2.0
"""An unexpected rate is not believed from a shorter measurement."""
_LEAST_ARRIVALS = 3
"""No rate is measured from fewer arrivals."""
_STEPS_PER_TOOTH = 3
"""A step of up to this many times the usual one belongs to a sawtooth."""
_LEAST_WARNED_STEP_S = 0.05
"""A sawtooth gets a warning if its usual step is longer than this."""
_LARGEST_USUAL_STEP_S = 1.0
"""Steps that are usually longer than this are no sawtooth."""

_Arrival = tuple[float, float]
"""A count of samples, and the time by which they had come."""


def rates_agree(first_hz: float, second_hz: float) -> bool:
    return math.isclose(first_hz, second_hz, rel_tol=_TOLERANCE)


def read_alike(first_hz: float, second_hz: float) -> bool:
    """Tell whether a message would give two rates as the same number."""
    return f"{first_hz:g}" == f"{second_hz:g}"


def chosen_rate(
    source: str, declared: float, measured: float | None, given: float | None, *, live: bool = False
) -> tuple[float, list[str]]:
    """Choose the rate at which to read a stream, and return it with any warning.

    The rate that the user has `given` comes first. Otherwise it is the declared one, unless the
    measured one disagrees. A `declared` rate of 0 means none, and so does a result of 0. A `live`
    stream was measured by its arrivals, and a file by its time stamps.
    """
    stated = given or declared
    if measured is None or rates_agree(stated, measured):
        if given and declared and not read_alike(given, declared):
            return given, [_overridden_warning(source, declared, given)]
        return stated, []
    measured = _rounded(measured)
    if given:
        return given, [_doubted_warning(source, given, measured, live)]
    return measured, [_measured_warning(source, declared, measured, live)]


def chosen_rate_error(rate: float, declared: float, given: float | None) -> float:
    """Return how far off a `chosen_rate` may be in Hz, which is 0 unless it was measured."""
    return 0.0 if rate in (declared, given) else _TOLERANCE * rate


def arrival_rate(counts: Floats, times_s: Floats, expected: float) -> float | None:
    """Measure a rate from the counts of samples that had come by these times.

    Return None if it is too unsteady to say. An unexpected rate is measured again in each third of
    the arrivals. A loss or a stall spoils one third, so the middle one of the three is believed.
    """
    overall_hz = _earliest_rate(counts, times_s)
    if overall_hz is None or rates_agree(overall_hz, expected):
        return overall_hz
    if times_s[-1] - times_s[0] < _LEAST_SPAN_S:
        return None
    if len(counts) < 3 * _LEAST_ARRIVALS:
        return overall_hz

    thirds = zip(np.array_split(counts, 3), np.array_split(times_s, 3), strict=True)
    low_hz, middle_hz, high_hz = sorted(_earliest_rate(*third) or 0.0 for third in thirds)
    doubt_hz = min(middle_hz - low_hz, high_hz - middle_hz)
    if abs(middle_hz - expected) < 4 * doubt_hz:
        return None
    if abs(overall_hz - middle_hz) < max(2 * doubt_hz, _TOLERANCE * middle_hz):
        return overall_hz
    return middle_hz


def sawtooth_size(
    steps: Sequence[float], n_samples: int, between_hz: float, expected: Sequence[float]
) -> float:
    """Return up to how many samples a step in the stamps only corrects their drift, or else 0.

    Some senders' stamps run fast or slow, at `between_hz`, and are put right again and again.
    That shows in an `expected` rate which the whole has, and the stretches between steps have not.
    `steps` are in samples.
    """
    if len(steps) < 3:
        return 0.0
    third_largest = sorted(map(abs, steps))[-3]
    without_jitter = [step for step in steps if abs(step) > third_largest / 2]
    return max(
        _tooth_size(steps, n_samples, between_hz, expected),
        _tooth_size(without_jitter or steps, n_samples, between_hz, expected),
    )


def sawtooth_warnings(source: str, size_s: float) -> list[str]:
    """Return a warning if a sawtooth is large enough to matter.

    `size_s` is a `sawtooth_size` in seconds, which is three times the usual step.
    """
    usual_step_s = size_s / _STEPS_PER_TOOTH
    if usual_step_s > _LEAST_WARNED_STEP_S:
        warning = Message(
            "{source}: its time stamps drift, and step by about {seconds:.2g} s again and again. "
            "That is put down to the sender's clock, and makes no gaps. "
            "Events may be off by as much.",
            source=source,
            seconds=usual_step_s,
        )
        return [warning]
    return []


def _tooth_size(
    steps: Sequence[float], n_samples: int, between_hz: float, expected: Sequence[float]
) -> float:
    """Return `sawtooth_size`, taking the median of these steps as the usual one."""
    if np.median(steps) > 0 and any(rates_agree(between_hz, rate) for rate in expected):
        return 0.0  # They are losses.
    size = _STEPS_PER_TOOTH * float(np.median(np.abs(steps)))
    usual_step = size / _STEPS_PER_TOOTH
    if usual_step > _LARGEST_USUAL_STEP_S * between_hz:
        return 0.0
    teeth = [step for step in steps if abs(step) <= size]
    overall_hz = between_hz * n_samples / max(n_samples + sum(teeth), 1)
    slack = 2 * _TOLERANCE + usual_step / n_samples
    for rate in expected:
        overall_error = abs(overall_hz / rate - 1)
        error_between = abs(between_hz / rate - 1)
        if overall_error < min(slack, error_between / 2):
            return size
    return 0.0


def _earliest_rate(counts: Floats, times_s: Floats) -> float | None:
    """Return the rate along the earliest arrivals, since samples can come late but never early.

    Those arrivals are the lower convex hull of time against count. The rate is taken from the
    hull's edge that spans the middle count.
    """
    hull = _lower_hull(counts, times_s)
    if len(counts) < _LEAST_ARRIVALS:
        return None
    middle_count = (counts[0] + counts[-1]) / 2
    after = next(index for index, (count, _) in enumerate(hull) if count > middle_count)
    (start_count, start_s), (stop_count, stop_s) = hull[after - 1 : after + 1]
    if stop_s > start_s:
        return (stop_count - start_count) / (stop_s - start_s)
    return None


def _lower_hull(counts: Floats, times_s: Floats) -> list[_Arrival]:
    hull: list[_Arrival] = []
    for arrival in zip(counts.tolist(), times_s.tolist(), strict=True):
        while len(hull) > 1 and not _is_below_chord(hull[-2], hull[-1], arrival):
            hull.pop()
        hull.append(arrival)
    return hull


def _is_below_chord(first: _Arrival, middle: _Arrival, last: _Arrival) -> bool:
    """Tell whether the middle arrival is earlier than the straight line between the others."""
    first_count, first_s = first
    middle_count, middle_s = middle
    last_count, last_s = last
    # These are the two slopes from the first arrival, cross-multiplied.
    to_middle = (middle_s - first_s) * (last_count - first_count)
    to_last = (last_s - first_s) * (middle_count - first_count)
    return to_middle < to_last


def _rounded(rate: float) -> float:
    """Round a measured rate to a common one, else to a whole number, else to four digits."""
    nearest_common = min(COMMON_RATES, key=lambda common: abs(common - rate))
    if rates_agree(nearest_common, rate):
        return float(nearest_common)
    if abs(round(rate) / rate - 1) < 1e-3:
        return float(round(rate))
    return float(f"{rate:.4g}")


def _overridden_warning(source: str, declared: float, given: float) -> Message:
    return Message(
        "{source} declares {declared:g} Hz, and is read at {given:g} Hz, as was asked.",
        source=source,
        declared=declared,
        given=given,
    )


def _doubted_warning(source: str, given: float, measured: float, live: bool) -> Message:
    """Say that the user's rate is used, though another was measured."""
    if live:
        return Message(
            "{source} is read at {given:g} Hz, as was asked, but its arrivals suggest "
            "{measured:g} Hz.",
            source=source,
            given=given,
            measured=measured,
        )
    return Message(
        "{source} is read at {given:g} Hz, as was asked, but its time stamps suggest "
        "{measured:g} Hz.",
        source=source,
        given=given,
        measured=measured,
    )


def _measured_warning(source: str, declared: float, measured: float, live: bool) -> Message:
    """Say that the measured rate is used, and how to give another."""
    setting = named("sfreq")
    if live:
        finding = _rate_from_arrivals(source, declared, measured)
        cure = Message("If that is wrong, give {setting}, or sfreq in a rig file.", setting=setting)
    else:
        finding = _rate_from_stamps(source, declared, measured)
        cure = Message("If that is wrong, give {setting}.", setting=setting)
    return joined([finding, cure])


def _rate_from_arrivals(source: str, declared: float, measured: float) -> Message:
    if not declared:
        return Message(
            "{source} declares no rate, but its arrivals suggest {measured:g} Hz, which is used.",
            source=source,
            measured=measured,
        )
    return Message(
        "{source} declares {declared:g} Hz, but its arrivals suggest {measured:g} Hz, "
        "which is used.",
        source=source,
        declared=declared,
        measured=measured,
    )


def _rate_from_stamps(source: str, declared: float, measured: float) -> Message:
    if not declared:
        return Message(
            "{source} declares no rate, but its time stamps suggest {measured:g} Hz, "
            "which is used.",
            source=source,
            measured=measured,
        )
    return Message(
        "{source} declares {declared:g} Hz, but its time stamps suggest {measured:g} Hz, "
        "which is used.",
        source=source,
        declared=declared,
        measured=measured,
    )
