"""The settings of an evaluation.

Every step of the work is handed the plan itself, so a new setting is a field here and its use.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from phasewell.analysis.evaluation.folds import Scheme
from phasewell.analysis.evaluation.predictions import Metric
from phasewell.analysis.selection import Selection
from phasewell.decoders.estimators import Estimator
from phasewell.decoders.methods import method_of
from phasewell.errors import UserError, about
from phasewell.messages import Message
from phasewell.recording.opening import Input
from phasewell.recording.sameness.amendment import Amendment
from phasewell.setting_names import named

_MIN_REFITS = 19
"""With fewer, no p-value can reach 0.05."""


@dataclass(frozen=True)
class EvaluationPlan:
    """Which decoders to score, on which recordings, and how."""

    paths: tuple[Input, ...]
    """The recordings, or folders of them."""
    decoders: tuple[str | Estimator, ...] = ()
    """The decoders, as names or estimators. With none, the classes decide which is usual."""
    choice: Selection = field(default_factory=Selection)
    tests: tuple[Input, ...] = ()
    """Recordings to score on, after training on `paths`. They take the place of folds."""
    scheme: Scheme = "within"
    n_refits: int = 0
    """How many times all fitting is repeated on permuted labels, for p. 0 takes the quick test."""
    unpaired: bool = False
    """Whether decoders are compared by Kruskal-Wallis, and not by Friedman."""
    jobs: int = 1
    """The number of processes, or -1 for one on every core."""
    n_folds: int | None = None
    """The exact number of folds. With None there are up to five."""
    n_repeats: int = 1
    """How many times the epochs are dealt into folds."""
    sweep: tuple[str, ...] = ()
    """Options of the decoders with the values to try, such as `cepstra=5..12`."""
    pairs: str | None = None
    """`all` also scores every pair of classes, and the name of a class each other against it."""
    metric: Metric = "accuracy"
    """What decoders are ranked and chosen by."""
    amendments: Mapping[Path, Amendment] = field(default_factory=dict)
    """The changes to files that share samples. They are known once all have been opened."""

    def check(self) -> None:
        """Refuse what can be seen to be wrong before any file is opened."""
        for decoder in self.decoders:
            with about("decoder"):
                method_of(decoder, self.choice.window_s)
        if self.n_refits and self.n_refits < _MIN_REFITS:
            raise UserError(
                Message(
                    "{setting} needs {least} or more for a p-value to reach 0.05.",
                    setting=named("refit"),
                    least=_MIN_REFITS,
                ),
                setting="refit",
            )
        leaves_subjects_out = self.scheme == "leave-subject-out"
        if self.tests and (self.n_refits or leaves_subjects_out):
            raise UserError(
                Message(
                    "{refit} and {scheme} are for cross-validation, and {test} takes its place. "
                    "Leave one out.",
                    refit=named("refit"),
                    scheme=named("scheme", "leave-subject-out"),
                    test=named("test"),
                ),
                setting="refit",
            )
        if self.tests or leaves_subjects_out:
            if self.n_folds:
                raise self._already_held_out("folds")
            if self.n_repeats > 1:
                raise self._already_held_out("repeats")

    def _already_held_out(self, setting: str) -> UserError:
        """Return the error for a setting of the folds, where something else fixes them."""
        fixed_by = named("test") if self.tests else named("scheme", "leave-subject-out")
        return UserError(
            Message(
                "{fixed_by} already says what is held out. Leave out {setting}.",
                fixed_by=fixed_by,
                setting=named(setting),
            ),
            setting=setting,
        )
