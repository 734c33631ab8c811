"""The results of the live jobs."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any, TypeVar

from phasewell.analysis.progress.results import TaskProgress
from phasewell.errors import listing
from phasewell.jobs.calibrate import Calibrated
from phasewell.jobs.interface.results import NotInJson, Record, Result, Text
from phasewell.messages import Message

_MOST_CHANNELS_NAMED = 8
_LEAST_SHOWN_SHARE = 0.001
"""A smaller share is rounded up to this, so that it does not read as 0.0%."""

_Fuller = TypeVar("_Fuller", bound="Watched")


class ContrastLink(Record):
    """Two channels that share a cluster more in one class of the running contrast than another."""

    channels: list[str]
    freq_hz: float
    z: float
    more_in: str
    less_in: str
    shares: list[float]
    """The share of each class's time that they spent in one cluster, in the classes' order."""
    passes: bool


class ContrastRecord(Record):
    """How the running contrast stood at the end."""

    classes: list[str]
    n_trials: list[int]
    seconds: list[float]
    classes_differ: bool
    pairs: list[ContrastLink]
    """The strongest, whether they pass or not."""
    earlier_runs: list[str]
    """The names of the files whose trials it started with."""
    verdict: Text
    warnings: list[Text]


class GuardRecord(Record):
    """How a guard was set, and what it had left at the end."""

    false_per_hour: float
    seed: str
    """It is text, since many readers of JSON would round so long a number."""
    first_credit: float
    credit: float
    prompting_share: float
    involuntary_response: dict[str, float] | None = None
    """What ignored prompts showed: the `size` in SD, and its 95% interval from `low` to `high`."""


class DecisionDelays(Record):
    """The milliseconds that a step of the live path took, over `n` times."""

    median: float
    p99: float
    n: int


class Watched(Result):
    """What every live job reports."""

    n_samples: int
    """The length of the time line, gaps included."""
    lost_samples: int
    """Samples that the source never delivered."""
    skipped_samples: int
    """Samples that arrived, and that the maps or the switch were too slow for."""
    activations: list[float]
    """When the switch fired, in seconds."""
    recordings: list[Path]
    left_out: dict[str, float]
    """For each channel that was ever flat or missing, the share of the time."""
    bad_channels: list[str] = []
    """The channels that were marked as bad at the end."""
    simulated: bool
    frames_per_s: float | None
    """The console's mean rate, if there was one."""
    sfreq: float
    screenshot: Path | None
    elapsed_s: float
    links: list[ContrastLink] = []
    contrast: ContrastRecord | None = None
    guard: GuardRecord | None = None
    decision_ms: DecisionDelays | None = None
    """From the arrival of a block to the switch's decision on it."""
    signal_ms: DecisionDelays | None = None
    """From the arrival of a block to the live signals that it completes."""

    def extended(
        self, kind: type[_Fuller], lines: Iterable[str], fields: Mapping[str, Any]
    ) -> _Fuller:
        """Return a fuller kind of result, with further lines, and further or other fields."""
        all_lines = [*self.lines, *lines]
        return kind.of(**{**self.all_fields(), **fields, "lines": all_lines})


class Scored(Watched):
    """A live job's result in which a switch may have been scored against the trials."""

    n_trials: int | None = None
    n_hits: int | None = None
    n_false: int | None = None
    false_per_minute: float | None = None
    median_latency_s: float | None = None
    trained_on_this_file: bool = False


class KeyResponses(Record):
    """How the cues that take a key were answered, practice and discarded trials aside."""

    right: int
    wrong: int
    missed: int
    withheld: int
    """Cues that rightly got no key."""
    unscored: int
    """Cues that got a key, and for which the protocol names no right one."""
    median_s: float | None
    """The median response time of all keys but the wrong ones."""


class EarlierRuns(Record):
    """What a sitting had recorded before it was resumed."""

    recordings: list[Path]
    duration_s: float
    lost_samples: int


class SpoiledTrial(Record):
    """A trial that the program discarded, because a cue or the EEG went wrong."""

    recording: Path
    trial: int
    condition: str
    reason: str
    repeated: bool


class Conducted(Scored):
    """The result of a sitting."""

    complete: bool
    seed: int
    good_trials: dict[str, int]
    spoiled_trials: list[SpoiledTrial] = []
    """Those of the whole sitting, also from before it was resumed."""
    sound_underflows: int
    spelled: str
    skipped_runs: int
    model: Path | None
    """The switch that the sitting ended by training."""
    trained: Annotated[Calibrated | None, NotInJson] = None
    """The result of that training."""
    earlier: EarlierRuns | None = None
    """For a resumed sitting, the runs before `recordings`. Its counts of trials cover both."""
    responses: KeyResponses | None = None
    decoder_model: Path | None = None
    """The decoder that the sitting trained between its runs."""
    screen_ms: DecisionDelays | None = None
    """From a new value to the first frame of the bar or cursor that moves towards it."""
    motion_frames_per_s: float | None = None
    """How often a moving bar or cursor was drawn."""
    progress: list[TaskProgress] = []
    """How the subject did with each bar, cursor or tone, in this sitting and in their others."""
    progress_page: Path | None = None
    """The HTML page of that."""

    @property
    def all_recordings(self) -> list[Path]:
        """Every run of the sitting, with those from before a resume."""
        earlier = self.earlier.recordings if self.earlier else []
        return [*earlier, *self.recordings]


def left_out_lines(shares: Mapping[str, float]) -> list[Message]:
    """Say which channels were flat or NaN, the worst first, and for how much of the time."""
    if not shares:
        return []
    worst_first = sorted(shares, key=lambda name: -shares[name])
    entries = [f"{name} ({max(shares[name], _LEAST_SHOWN_SHARE):.1%})" for name in worst_first]
    channels = listing(entries, _MOST_CHANNELS_NAMED)
    return [Message("Left out while flat or NaN: {channels}.", channels=channels)]
