"""Faults for the simulator, written as in `synthetic:gap=10+0.5,flat=Cz@20+5,drift=100`."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from phasewell.stream import UserError

_NUMBER = r"-?\d+(?:\.\d*)?(?:e-?\d+)?"
_WHEN = rf"(?P<start>{_NUMBER})(?:\+(?P<length>{_NUMBER}))?"
_FORMS = {
    **dict.fromkeys(("flat", "nan", "clip", "spike", "loose"), "CHANNEL@START+SECONDS"),
    **dict.fromkeys(("gap", "drop", "wrap", "stall", "unplug", "jump", "move"), "START+SECONDS"),
    **dict.fromkeys(("drift", "early", "burst", "scale", "fade"), "NUMBER"),
}
_PATTERNS = {
    "CHANNEL@START+SECONDS": rf"(?P<channel>\w+)(?:@{_WHEN})?",
    "START+SECONDS": _WHEN,
    "NUMBER": rf"(?P<length>{_NUMBER})",
}
_MOST = {"drift": 1e4, "scale": 1e9, "early": 10, "burst": 0.5, "fade": 0.9, "jump": 1e9}
OF_THE_DEVICE = frozenset(("drop", "wrap", "stall", "unplug", "jump", "drift", "early", "burst"))
"""Faults that only a source with a clock of its own can have."""


@dataclass(frozen=True)
class Fault:
    """`amount` is the fault's length in seconds, or its one number. `row` is its channel."""

    kind: str
    start_s: float
    amount: float
    row: int | None = None

    @cached_property
    def stop_s(self) -> float:
        return math.inf if _FORMS[self.kind] == "NUMBER" else self.start_s + self.amount


def parse_faults(text: str, channels: Sequence[str]) -> tuple[Fault, ...]:
    return tuple(_parse(part.strip(), channels) for part in text.split(",") if part.strip())


def _parse(text: str, channels: Sequence[str]) -> Fault:
    kind, _, value = (part.strip().casefold() for part in text.partition("="))
    if kind not in _FORMS:
        raise UserError(f"The simulator has no fault {kind}. It has: {', '.join(sorted(_FORMS))}.")
    match = re.fullmatch(_PATTERNS[_FORMS[kind]], value.replace(" ", ""))
    found = match.groupdict() if match else {}
    start_s, amount = float(found.get("start") or 0), float(found.get("length") or math.inf)
    limit, signed = _MOST.get(kind, math.inf), kind in ("drift", "scale")
    if not match or not 0 <= start_s < 1e9 or abs(amount) > limit or (amount <= 0 and not signed):
        raise UserError(f"The fault {text} is not understood. Write it as {kind}={_FORMS[kind]}.")
    names, channel = [name.casefold() for name in channels], found.get("channel")
    if channel and channel not in names:
        raise UserError(f"The simulator has no channel {channel}. It has: {', '.join(channels)}.")
    return Fault(kind, start_s, amount, names.index(channel) if channel else None)
