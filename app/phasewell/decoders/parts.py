"""The two kinds of part in a decoder, features and classifiers, and the arrays that they learn.

Whatever a part learns is a few named arrays, so a model file needs to hold no code.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from phasewell.arrays import Flags, Floats, Ints
from phasewell.decoders.settings import FeatureName, Recipe

Arrays = dict[str, Floats]

TINY = 1e-12
"""Added to a divisor, or to the argument of a logarithm, that could otherwise be 0."""


@dataclass(frozen=True)
class Traits:
    """What a part or a named recipe states about itself, so that no other code need know of it."""

    options: tuple[str, ...] = ()
    """The options of a recipe that belong to it, and do nothing without it."""
    channels: tuple[str, ...] = ()
    """The channels that it takes, if it needs all of them and no others.

    A user may name as many others in their place.
    """
    usual_epoch_s: tuple[float, float] | None = None
    """Its epoch, however long the events last, unless the user or the protocol gives one."""
    epoch_of_instants_s: tuple[float, float] | None = None
    """Its epoch where nothing else gives one, since the events are instants."""
    works: tuple[str, ...] = ()
    """What a report that used it asks its reader to cite."""
    libraries: tuple[str, ...] = ()
    """The libraries whose versions that report gives."""

    def __or__(self, other: "Traits") -> "Traits":
        """Join the traits of two parts. Where only one can hold, it is that of the first."""
        return Traits(
            options=self.options + other.options,
            channels=self.channels or other.channels,
            usual_epoch_s=self.usual_epoch_s or other.usual_epoch_s,
            epoch_of_instants_s=self.epoch_of_instants_s or other.epoch_of_instants_s,
            works=self.works + other.works,
            libraries=self.libraries + other.libraries,
        )


def _accept(recipe: Recipe, text: str) -> None:
    return


def _learn_nothing(measures: Floats, labels: Ints) -> Arrays:
    return {}


def _flatten(measures: Floats, arrays: Arrays) -> Floats:
    return measures.reshape(len(measures), -1)


@dataclass(frozen=True)
class Feature:
    """A way to turn a window of signal into numbers for a classifier, in up to three steps."""

    measure: Callable[[Floats, float, Recipe], Floats]
    """Measures one window (channels, samples), given its rate. It learns nothing."""
    fit: Callable[[Floats, Ints], Arrays] = _learn_nothing
    """Learns from the stacked measures of many windows, and their labels."""
    apply: Callable[[Floats, Arrays], Floats] = _flatten
    """Turns stacked measures into (windows, features), with the arrays that `fit` learned."""
    kept: Callable[[tuple[str, ...]], Flags] | None = None
    """Tells from the channels' names which entries of a measure's last axis to keep, if not all."""
    standardised: bool = True
    """Whether each feature is scaled to a mean of 0 and a variance of 1 for the classifier."""
    check: Callable[[Recipe, str], None] = _accept
    """Refuses values of its options that are not possible. It is given the decoder's name."""
    traits: Traits = field(default_factory=Traits)


@dataclass(frozen=True)
class Classifier:
    """A way to learn classes from features shaped (windows, features), and to score new ones."""

    fit: Callable[[Floats, Ints, Recipe], Arrays] | None
    """It is None for a classifier that has a `rule`."""
    scores: Callable[[Floats, Arrays], Floats]
    """Gives (windows, classes): log probabilities at equal priors, up to a constant."""
    rule: Callable[[Sequence[str]], Arrays] | None = None
    """For one that learns nothing: gives its `weights` and `bias` from the names of the classes."""
    only_features: tuple[FeatureName, ...] = ()
    """The features that it takes, if it takes no others."""
    traits: Traits = field(default_factory=Traits)


def with_prefix(part: str, arrays: Arrays) -> Arrays:
    """Name a part's arrays as a decoder holds them: `mixing` of `asr` becomes `asr.mixing`."""
    return {f"{part}.{name}": values for name, values in arrays.items()}


def arrays_of(part: str, arrays: Arrays) -> Arrays:
    """Pick one part's arrays from all those of a decoder, and take the prefix off their names."""
    prefix = f"{part}."
    return {
        name.removeprefix(prefix): values
        for name, values in arrays.items()
        if name.startswith(prefix)
    }
