"""A calibrated switch as a value: all that is needed to run it, and what calibration found.

These fields are stored in model files, so their names and their order must stay as they are.
"""

from dataclasses import dataclass

from phasewell.arrays import Floats
from phasewell.recording.sameness.sketch import Sketch
from phasewell.stream import StreamInfo
from phasewell.stream.info import rows_of
from phasewell.switch.deciding.artefacts import DayLimits
from phasewell.switch.deciding.classifier import Classifier
from phasewell.switch.deciding.drift import DriftSettings
from phasewell.switch.deciding.pair_classifier import DrivingPair, PairClassifier
from phasewell.switch.deciding.trigger import TriggerSettings
from phasewell.switch.deciding.windows import WindowSettings


@dataclass(frozen=True)
class Calibration:
    """What a model was made from, and how it did on windows that it had not been fitted to."""

    files: tuple[str, ...]
    """The names of the recordings."""
    active: tuple[str, ...]
    """The labels of the events that marked the task."""
    epoch_s: tuple[float, float] | None
    """A trial's start and end from its event, or None where the events' own durations served."""
    task_in_own_files: bool
    """Whether task and rest were recorded apart, so that drift alone could separate them."""
    simulated: bool
    left_out: tuple[str, ...]
    """Channels that were not used, because they were flat, dead or NaN."""
    folds: str
    """How it was cross-validated, in words, such as "2 folds of whole runs"."""
    auc_by_features: dict[str, float]
    """For each kind of features that was tried, the AUC of task windows against rest windows."""
    features: str
    """The kind of features that the model uses."""
    budget_per_minute: float
    """The false activations that the threshold was set to allow."""
    extrapolated: bool
    """Whether there was too little rest to count activations at so low a budget."""
    n_trials: int
    n_hits: int
    n_false: int
    idle_minutes: float
    """The time in which an activation would have been false."""
    false_per_minute_bound: float
    """The one-sided 95% upper bound on the rate of false activations."""
    median_latency_s: float | None
    chance_hit_rate: float
    """The share of trials that firing at random, at the same false rate, would hit."""
    free_rest_minutes: float
    """The longest stretch of rest that had no trial and no other cue in it."""
    trial_s: float
    """The mean time in which an activation hits a trial."""
    latencies_s: tuple[float, ...]
    """For each hit, the time from the trial's onset to the activation."""
    curve: tuple[tuple[float, float, float], ...]
    """Rows of a threshold, its false activations a minute and its hit rate, from the top down."""
    reliance: tuple[tuple[float, ...], ...]
    """For each band and channel, how its log power correlates with the score."""
    brain_only: bool = False
    """Whether it keeps to the central channels and the bands from 8 Hz up."""
    task: str = ""
    """What its user does, in words."""
    n_prompts: int = 0
    """How many answered prompts of recorded use it has learned from."""
    tested_on_use: bool = False
    """Whether the threshold and the figures rest on those prompts too, and so flatter it."""
    clusters_only: bool = False
    """Whether it was made to score by phase clusters alone."""


@dataclass(frozen=True)
class Model:
    """A calibrated switch."""

    sfreq: float
    channels: tuple[str, ...]
    windows: WindowSettings
    classifier: Classifier
    power_limits: Floats
    """Shaped (bands, channels): the power above which a window counts as an artefact."""
    drift: DriftSettings
    trigger: TriggerSettings
    calibration: Calibration
    usual_powers: Floats | None = None
    """Shaped (bands, channels): the median power in calibration, against which the limits follow
    the day's signal. A model of format 1 or 2 has none, and its limits are fixed."""
    pairs: PairClassifier | None = None
    """What phase clusters add to the classifier's score, if the switch uses them."""
    trained_on: Sketch | None = None
    """By this a replay knows the recordings of its calibration under another name."""

    def day_limits(self) -> DayLimits:
        """Return the limits of power for a new use of this switch."""
        return DayLimits(self.power_limits, self.usual_powers, self.windows.hop / self.sfreq)

    def strongest_pairs(self) -> tuple[DrivingPair, ...]:
        """List the pairs that added most to the score of the task in calibration, if any count."""
        if self.pairs is None:
            return ()
        return self.pairs.driving_pairs(self.pairs.task_shares, self.channels)

    def rows_in(self, info: StreamInfo) -> list[int]:
        """Find the model's channels in a source. Raise if it lacks one or has another rate."""
        return rows_of(self.channels, self.sfreq, info)
