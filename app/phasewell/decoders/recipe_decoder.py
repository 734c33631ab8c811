"""The decoder that is made of our own parts: a filter, cleaning, features and a classifier."""

import warnings
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from importlib import metadata
from typing import Self

import numpy as np

from phasewell.arrays import Floats, Ints, Signal
from phasewell.decoders.classifiers import CLASSIFIERS
from phasewell.decoders.cleaning import asr
from phasewell.decoders.cleaning.bad_channels import bad_channels
from phasewell.decoders.cleaning.eyes import fit_eye_removal
from phasewell.decoders.cleaning.filtering import filtered, lead_in_samples
from phasewell.decoders.decoder import Decoder, Measures
from phasewell.decoders.features.kinds import FEATURES
from phasewell.decoders.parts import TINY, Arrays, arrays_of, with_prefix
from phasewell.decoders.settings import Recipe
from phasewell.decoders.traits import traits_of
from phasewell.decoders.windowing import Windowing
from phasewell.dsp.chain import default_reference
from phasewell.dsp.conditioning.laplacian import check_laplacian, laplacian_matrix
from phasewell.errors import UserError, listing
from phasewell.messages import Message


@dataclass(frozen=True, kw_only=True)
class RecipeDecoder(Decoder):
    """Does what a recipe says. All that it learns is in `arrays`, which NumPy alone can run.

    Its priors are equal, so its log odds add up as evidence.
    """

    recipe: Recipe

    @property
    def version(self) -> str:
        return metadata.version("phasewell")

    @property
    def is_foreign(self) -> bool:
        return False

    @property
    def lead_in(self) -> int:
        return lead_in_samples(self.recipe, self.sfreq)

    @property
    def windowing(self) -> Windowing:
        return Windowing(self.recipe.window, self.recipe.overlap)

    @property
    def filter_settings(self) -> Hashable:
        return self.recipe.band, self.recipe.filter, self.recipe.order

    def filtered(self, raw: Signal) -> Signal:
        return filtered(raw, self.recipe, self.sfreq, self.lead_in)

    def measure(self, epoch: Signal) -> Measures | None:
        """Clean a filtered epoch, and return an array of its windows' measures for each feature."""
        if np.isnan(epoch).any():
            return None
        windows = self.windowing.cut(self._cleaned(epoch), self.sfreq)
        measures = []
        for name in self.recipe.features:
            feature = FEATURES[name]
            values = np.array(
                [feature.measure(window, self.sfreq, self.recipe) for window in windows]
            )
            measures.append(values[..., feature.kept(self.channels)] if feature.kept else values)
        if not all(np.isfinite(values).all() for values in measures):
            return None
        return tuple(measures)

    def prepared(self, epochs: Sequence[Signal]) -> Self:
        recipe = self.recipe
        decoder = self._without(self._bad_channels(epochs))
        self._check_enough(decoder.channels)
        if not (recipe.asr or recipe.ica):
            return decoder
        rows = [self.channels.index(name) for name in decoder.channels]
        of_kept = (epoch[rows] for epoch in epochs)
        complete = [epoch for epoch in of_kept if not np.isnan(epoch).any()]
        with _optimisers_quiet():
            return replace(decoder, arrays=_fit_cleaning(decoder, complete))

    def fitted(self, measures: Measures, labels: Ints) -> Self:
        with _optimisers_quiet():
            return replace(self, arrays=_fit_features_and_classifier(self, measures, labels))

    def features(self, measures: Measures) -> list[Floats]:
        """Return an array (windows, features) for each kind of feature, not yet standardised."""
        return [
            FEATURES[name].apply(values, arrays_of(name, self.arrays))
            for name, values in zip(self.recipe.features, measures, strict=True)
        ]

    def _scores(self, measures: Measures) -> Floats:
        """Return the mean of the windows' scores. They are not independent, so they do not add."""
        features = np.hstack(self.features(measures))
        standardised = (features - self.arrays["features.mean"]) / self.arrays["features.scale"]
        classifier = CLASSIFIERS[self.recipe.classifier]
        by_window = classifier.scores(standardised, arrays_of("classifier", self.arrays))
        return np.asarray(by_window.mean(axis=0))

    def _bad_channels(self, epochs: Sequence[Signal]) -> dict[str, Message]:
        """Find the bad channels. A part that takes fixed channels can spare none of them."""
        recipe = self.recipe
        if not traits_of(recipe).channels:
            return bad_channels(epochs, self.channels, recipe.kurtosis, recipe.neighbours)
        faulty = bad_channels(epochs, self.channels)
        if faulty:
            raise UserError(
                Message(
                    "{decoder} needs all of {needed}, and these are bad: {channels}.",
                    decoder=self.name,
                    needed=listing(self.channels),
                    channels=listing(faulty),
                )
            )
        return {}

    def _check_enough(self, good_channels: Sequence[str]) -> None:
        """Refuse to go on with fewer of its channels than its cleaning and its reference need."""
        recipe = self.recipe
        if len(good_channels) < 2 and (recipe.reference == "average" or recipe.asr):
            raise UserError(
                Message("ASR and the average reference need two good channels or more.")
            )
        if recipe.reference != "laplacian":
            return
        check_laplacian(self.channels)
        if np.isnan(laplacian_matrix(good_channels)).any():
            raise UserError(
                Message(
                    "Too few channels are good for the Laplacian: {channels}. Use another "
                    "reference.",
                    channels=listing(good_channels),
                )
            )

    def _cleaned(self, epoch: Signal) -> Floats:
        """Apply ASR, the removal of eye components and the reference, as the recipe asks."""
        signal = epoch.astype(np.float64)
        if self.recipe.asr:
            signal = asr.cleaned(signal, self.sfreq, arrays_of("asr", self.arrays))
        if self.recipe.ica:
            signal = self.arrays["eyes.cleaning"] @ signal
        reference: str = self.recipe.reference
        if reference == "auto":
            reference = default_reference(len(signal))
        if reference == "average":
            signal = signal - signal.mean(axis=0)
        elif reference == "laplacian":
            signal = laplacian_matrix(self.channels) @ signal
        return signal


@contextmanager
def _optimisers_quiet() -> Iterator[None]:
    """Hide an optimiser's warning that it stopped at its limit. Scoring judges what it gave."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "(?s).*(converge|iteration).*")
        yield


def _fit_cleaning(decoder: RecipeDecoder, epochs: Sequence[Signal]) -> Arrays:
    """Fit ASR and ICA, as the recipe asks. With both, ICA learns from what ASR has cleaned."""
    recipe = decoder.recipe
    arrays: Arrays = {}
    if recipe.asr:
        arrays |= with_prefix("asr", asr.fit_asr(epochs, decoder.sfreq, recipe.asr))
    if recipe.asr and recipe.ica:
        calibration = arrays_of("asr", arrays)
        epochs = [
            asr.cleaned(epoch.astype(np.float64), decoder.sfreq, calibration).astype(np.float32)
            for epoch in epochs
        ]
    if recipe.ica:
        arrays |= with_prefix("eyes", fit_eye_removal(epochs, decoder.channels, decoder.sfreq))
    return arrays


def _fit_features_and_classifier(
    decoder: RecipeDecoder, measures: Measures, labels: Ints
) -> Arrays:
    """Return a prepared decoder's arrays, with those of its features and classifier added."""
    recipe = decoder.recipe
    arrays = dict(decoder.arrays)
    for name, values in zip(recipe.features, measures, strict=True):
        arrays |= _as_stored(name, FEATURES[name].fit(values, labels))

    by_kind = replace(decoder, arrays=arrays).features(measures)
    features = np.hstack(by_kind)
    is_standardised = np.repeat(
        [FEATURES[name].standardised for name in recipe.features],
        [values.shape[1] for values in by_kind],
    )
    spread = features.std(axis=0)
    mean = features.mean(axis=0) * is_standardised  # 0 for a feature that stays as it is.
    scale = np.where(is_standardised & (spread > TINY), spread, 1.0)
    arrays |= _as_stored("features", {"mean": mean, "scale": scale})

    classifier = CLASSIFIERS[recipe.classifier]
    if classifier.rule:
        arrays |= _as_stored("classifier", classifier.rule(decoder.classes))
    if classifier.fit:
        standardised = (features - mean) / scale
        arrays |= _as_stored("classifier", classifier.fit(standardised, labels, recipe))
    return arrays


def _as_stored(part: str, arrays: Arrays) -> Arrays:
    """Lay a part's arrays out as a file gives them back, so that saving changes not even a bit."""
    contiguous = {
        name: np.ascontiguousarray(values, dtype=np.float64) for name, values in arrays.items()
    }
    return with_prefix(part, contiguous)
