"""What a soak sends: the simulator's faults, and the protocol and rig that an experiment needs."""

from dataclasses import dataclass, replace
from itertools import cycle

SFREQ = 256  # The simulator's rate.
SEED = 5
DRIFT_PPM = 100  # How fast the simulated amplifier's clock runs.
TRIAL_S = 8

# No fault begins this near to the start or the end of a run.
_CALM_START_S = 20
_CALM_END_S = 15

# Faults are spaced so that a run has this many rounds of them, within these bounds on the step.
_N_ROUNDS = 3
_SHORTEST_STEP_S = 12
_LONGEST_STEP_S = 240

_REOPENED = ("stall", "unplug")  # After these, the device has to be opened again.
_LOSING = ("gap", "drop", "wrap", *_REOPENED)  # These lose samples.
_OF_THE_SUBJECT = ("flat", "nan", "move")  # These change the signal before the amplifier.


@dataclass(frozen=True)
class _Fault:
    """One of the simulator's faults, which `docs/recording.md` describes."""

    kind: str
    length_s: float
    channel: str = ""
    start_s: int = 0

    def __str__(self) -> str:
        """As the simulator's address has it: `gap=20+0.5`, or `flat=Cz@44+5.0`."""
        where = f"{self.channel}@" if self.channel else ""
        return f"{self.kind}={where}{self.start_s}+{self.length_s}"


# The faults of one round, in their order. A script gives each its start.
_ROUND = (
    _Fault("gap", 0.5),
    _Fault("drop", 0.5),
    _Fault("flat", 5.0, channel="Cz"),
    _Fault("stall", 4.0),
    _Fault("jump", 0.5),
    _Fault("wrap", 1.25),
    _Fault("nan", 2.0, channel="O1"),
    _Fault("unplug", 2.0),
    _Fault("move", 1.0),
)


@dataclass(frozen=True)
class Loss:
    """Samples that a fault loses. They are counted from when the simulator began."""

    kind: str
    start: int
    n_samples: int

    @property
    def reopened(self) -> bool:
        """Whether the loss goes on until the next attempt to open the device."""
        return self.kind in _REOPENED


@dataclass(frozen=True)
class Script:
    """What the simulator does during one command: a fault at each of some even steps."""

    duration_s: int
    counting: bool
    """Whether the amplifier has time stamps and a packet counter. Without them, only the clock can
    find what it drops."""
    bursts: bool
    """Whether a block is a quarter of a second, which makes full speed faster."""

    @property
    def address(self) -> str:
        """The simulator's address, with every fault."""
        lasting = [f"drift={DRIFT_PPM}", "early=0.25"]
        if self.bursts:
            lasting.append("burst=0.25")
        timed = ",".join(map(str, self._faults))
        return ",".join([*lasting, timed])

    @property
    def lossless_address(self) -> str:
        """The address of the same subject and electrodes, with no amplifier between."""
        return ",".join(str(fault) for fault in self._faults if fault.kind in _OF_THE_SUBJECT)

    @property
    def source(self) -> str:
        return f"synthetic:{self.address}"

    @property
    def losses(self) -> list[Loss]:
        return [
            Loss(fault.kind, fault.start_s * SFREQ, round(fault.length_s * SFREQ))
            for fault in self._faults
            if fault.kind in _LOSING
        ]

    @property
    def n_trials(self) -> int:
        return self.duration_s // TRIAL_S

    @property
    def protocol(self) -> str:
        """The text of a protocol file whose trials fill the run."""
        return f"""\
name = "soak"

# No trial is repeated, so that the run keeps its length whatever is lost.
[timing]
repeats = 0
tolerance = 60
least_share = 0

[trials.word]
phases = [
  {{ name = "fixation", duration = 2, picture = "pictures/cross.svg" }},
  {{ name = "tone", duration = 2, sound = "sounds/bell.wav" }},
  {{ name = "word", duration = {TRIAL_S - 4}, text = "Word", code = 1, main = true }},
]

[runs.main]
microphone = true
blocks = [{{ trial = "word", repeat = {self.n_trials} }}]
"""

    def rig(self, audio_sfreq: int) -> str:
        """The text of a rig file with this source and a microphone.

        The subject is not cued, so that its EEG does not depend on when the cues came.
        """
        return f"""\
[source]
driver = "synthetic"
address = "{self.address}"
seed = {SEED}
cued = false

[microphone]
sfreq = {audio_sfreq}
"""

    @property
    def _faults(self) -> list[_Fault]:
        even_step_s = self.duration_s // (_N_ROUNDS * len(_ROUND))
        step_s = min(max(even_step_s, _SHORTEST_STEP_S), _LONGEST_STEP_S)
        starts_s = range(_CALM_START_S, self.duration_s - _CALM_END_S, step_s)
        left_out = ("drop",) if self.counting else ("jump", "wrap")
        faults = cycle(fault for fault in _ROUND if fault.kind not in left_out)
        return [replace(next(faults), start_s=start_s) for start_s in starts_s]
