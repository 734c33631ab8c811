"""The switch's classifier: a weighted sum of the features of a window.

The features come from the window's covariances and, in some older models, from its mCPS cluster
sizes. What pairs of electrodes add to the score is in `pair_classifier.py`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from phasewell.arrays import Flags, Floats, Signal
from phasewell.dsp.tangent_space import many_tangent_vectors, tangent_vectors

MAX_COMPONENTS = 24
"""The most spatial components of each band that go into the tangent space."""

SHRINKAGE = 0.05
"""How far a whitened covariance's eigenvalues are drawn towards their mean."""

_RANK_TOLERANCE = 1e-6
"""A component with less than this share of the greatest variance counts as absent."""

_SHARPENING_FLOOR = 1e-3
"""The share of the mean eigenvalue that is added to each, before sharpening divides by it."""

_RIDGE = 3.0
"""The discriminant's penalty, as a multiple of the mean variance of the features."""

_TINY = float(np.finfo(np.float32).tiny)
_NO_WEIGHTS = np.zeros(0)


@dataclass(frozen=True)
class SpatialFilters:
    """The two spatial filters of each band, which turn covariances into features."""

    whitening: Floats
    """Shaped (bands, components, channels): onto the strongest components of the calibration."""
    sharpening: Floats
    """Shaped (bands, channels, channels): whitening that stays at the electrodes, like a Laplacian
    learned from the data. It keeps local rhythms that are too weak to be among the components."""
    shrinkage: float = SHRINKAGE

    @classmethod
    def fit(cls, mean: Floats, mean_at_unit_trace: Floats) -> "SpatialFilters":
        """Fit the filters to two means of the windows' covariances, (bands, channels, channels).

        `mean` is the plain mean. In `mean_at_unit_trace`, each covariance was first divided by its
        trace, so a blink counts for no more than calm does. The components come from that one.
        """
        sharpening = inverse_square_roots(mean, _SHARPENING_FLOOR)
        return cls(_whitening(mean, mean_at_unit_trace), sharpening)

    @property
    def n_features(self) -> int:
        n_bands, n_components, n_channels = self.whitening.shape
        n_tangent = n_components * (n_components + 1) // 2
        return int(n_bands * (n_tangent + n_channels))

    @property
    def mean_covariances(self) -> Floats:
        """The calibration's mean covariances, near enough, shaped (bands, channels, channels).

        They need no storing, since sharpening is their inverse square root.
        """
        return covariances_behind(self.sharpening)

    def features(self, covariances: Floats) -> Floats:
        """Return the features, (..., features), of covariances (..., bands, channels, channels).

        Each band gives its tangent vector, and then each channel's log power after sharpening.
        """
        # The diagonal of S C S', without the rest of that product.
        powers = ((self.sharpening @ covariances) * self.sharpening).sum(axis=-1)
        log_powers = np.log(np.maximum(powers, _TINY))
        tangents = tangent_vectors(covariances, self.whitening, self.shrinkage)
        by_band = np.concatenate([tangents, log_powers], axis=-1)
        return by_band.reshape(*covariances.shape[:-3], self.n_features)

    def features_of_many(self, covariances: Signal) -> Signal:
        """Do as `features` does for (windows, bands, channels, channels), faster and in float32."""
        n_components = self.whitening.shape[1]
        filters = np.concatenate([self.whitening, self.sharpening], axis=1, dtype=np.float32)
        whitening, sharpening = np.split(filters, [n_components], axis=1)
        half_whitened, half_sharpened = np.split(filters @ covariances, [n_components], axis=2)
        powers = np.einsum("wbij,bij->wbi", half_sharpened, sharpening)
        log_powers = np.log(np.maximum(powers, _TINY))
        whitened = half_whitened @ np.ascontiguousarray(whitening.mT)
        tangents = many_tangent_vectors(whitened, self.shrinkage)
        return np.concatenate([tangents, log_powers], axis=-1).reshape(len(covariances), -1)


def _whitening(mean: Floats, mean_at_unit_trace: Floats) -> Floats:
    """Return W = D^(-1/2) V' / sqrt(level) for each band.

    V and D are the strongest eigenvectors and eigenvalues of `mean_at_unit_trace`. The level is
    such that, in W `mean` W', the components have a mean variance of 1.
    """
    variances, axes = np.linalg.eigh(mean_at_unit_trace)  # In rising order.
    is_present = variances > _RANK_TOLERANCE * variances[:, -1:]
    lowest_rank = int(is_present.sum(axis=1).min())
    n_kept = min(lowest_rank, MAX_COMPONENTS)
    scaled_axes = axes[:, :, -n_kept:] / np.sqrt(variances[:, np.newaxis, -n_kept:])
    whitening = scaled_axes.swapaxes(1, 2)
    level = np.einsum("bkc,bcd,bkd->b", whitening, mean, whitening) / n_kept
    return np.ascontiguousarray(whitening / np.sqrt(level)[:, np.newaxis, np.newaxis])


def inverse_square_roots(mean: Floats, floor: float) -> Floats:
    """Return S = V D^(-1/2) V' for each `mean` = V D V', shaped (bands, channels, channels).

    The share `floor` of the mean eigenvalue is first added to each.
    """
    variances, axes = np.linalg.eigh(mean)
    floored = variances + floor * variances.mean(axis=1, keepdims=True)
    return np.asarray((axes / np.sqrt(floored)[:, np.newaxis]) @ axes.swapaxes(1, 2))


def covariances_behind(sharpening: Floats) -> Floats:
    """Return the mean covariances whose `inverse_square_roots` these are, with their floor."""
    return np.asarray(np.linalg.inv(sharpening @ sharpening), dtype=np.float64)


@dataclass(frozen=True)
class Classifier:
    """Scores a window as features . weights + bias + cluster sizes . size weights."""

    filters: SpatialFilters
    weights: Floats
    size_weights: Floats
    """It is empty where cluster sizes are not used."""
    bias: float

    @classmethod
    def blind(cls, filters: SpatialFilters) -> "Classifier":
        """Return the classifier that scores every window 0, for a switch made of clusters alone."""
        return cls(filters, np.zeros(filters.n_features), _NO_WEIGHTS, bias=0.0)

    @cached_property
    def weighs_covariances(self) -> bool:
        return bool(self.weights.any())

    def score(self, covariances: Floats, cluster_sizes: Floats) -> float:
        """Score one window."""
        score = self.bias
        if self.weighs_covariances:
            score += float(self.filters.features(covariances) @ self.weights)
        if len(self.size_weights):
            score += float(cluster_sizes @ self.size_weights)
        return score

    def score_many(self, covariances: Signal) -> Floats:
        """Score the covariances of many windows, for a classifier that weighs no cluster sizes."""
        return self.filters.features_of_many(covariances) @ self.weights + self.bias

    def rescaled(self, zero: float, unit: float) -> "Classifier":
        """Return the classifier that gives (score - zero) / unit."""
        return replace(
            self,
            weights=self.weights / unit,
            size_weights=self.size_weights / unit,
            bias=(self.bias - zero) / unit,
        )


def fit_classifier(
    filters: SpatialFilters,
    features: Signal,
    is_task: Flags,
    band_weights: Sequence[float] = (1.0,),
) -> Classifier:
    """Fit a ridge discriminant to features shaped (windows, features).

    The features of each band are first multiplied by its weight, so a band with a lower weight is
    penalised more. The classifier scores the mean of rest 0 and the mean of the task 1, so all the
    folds of a cross-validation share a scale.
    """
    scales = np.repeat(band_weights, features.shape[1] // len(band_weights))

    # This is the largest array of a calibration, so it is centred in place.
    residuals = features * scales.astype(features.dtype)
    rest_mean = residuals[~is_task].mean(axis=0)
    difference = residuals[is_task].mean(axis=0) - rest_mean
    residuals -= rest_mean
    residuals[is_task] -= difference

    direction = _ridge_direction(residuals, difference)
    separation = float(direction @ difference)
    if separation:
        direction /= separation

    return Classifier(filters, direction * scales, _NO_WEIGHTS, bias=-float(direction @ rest_mean))


def _ridge_direction(residuals: Signal, difference: Signal) -> Floats:
    """Return w = (X'X + r I)^-1 d, up to a positive factor.

    X is `residuals`, (windows, features): each window less the mean of its class. d is the
    `difference` of the two means. The penalty r is `_RIDGE` times the mean of the diagonal of X'X.

    With fewer windows than features, the Woodbury identity gives a smaller system to solve:
    r w = d - X' (X X' + r I)^-1 X d.
    """
    n_windows, n_features = residuals.shape
    ridge = max(_RIDGE * float(np.vdot(residuals, residuals)) / n_features, _TINY)
    if n_windows < n_features:
        gram = residuals @ residuals.T + ridge * np.eye(n_windows)
        by_window = np.linalg.solve(gram, residuals @ difference).astype(residuals.dtype)
        return np.asarray(difference - by_window @ residuals, dtype=np.float64)
    scatter = residuals.T @ residuals + ridge * np.eye(n_features)
    return np.asarray(np.linalg.solve(scatter, difference))
