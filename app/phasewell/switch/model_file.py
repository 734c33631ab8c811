"""Saving and loading a switch, in the container that all model files share."""

import math
from pathlib import Path
from typing import Annotated

from pydantic import BaseModel, Field, FiniteFloat

from phasewell.dsp.chain import MAX_FREQS
from phasewell.dsp.maps.tft import MAX_WINDOW_SAMPLES
from phasewell.dsp.mcps import MAX_CHANNELS
from phasewell.messages import Message
from phasewell.model_file import Container, container_bytes, opened, save_container
from phasewell.recording.sameness.sketch import Sketch
from phasewell.switch.deciding.classifier import Classifier, SpatialFilters
from phasewell.switch.deciding.drift import DriftSettings
from phasewell.switch.deciding.pair_classifier import PairClassifier
from phasewell.switch.deciding.pair_windows import PairSettings
from phasewell.switch.deciding.trigger import TriggerSettings
from phasewell.switch.deciding.windows import FILTER_SETTLING_S, WindowSettings
from phasewell.switch.model import Calibration, Model

# These limits keep a damaged file from asking for any amount of memory.
_MAX_SFREQ = 1e6
_MAX_DRIFT_MEMORY_S = 3600
_MAX_WINDOW_VALUES = 1 << 26
"""The most numbers that a running switch may keep for the covariances of its window."""

_PAIR_ARRAYS = ("sharpening", "weights", "rest_shares", "task_shares")


class _Header(BaseModel):
    """All of a model but its arrays, as the file's JSON holds it."""

    sfreq: Annotated[float, Field(gt=0, allow_inf_nan=False)]
    channels: Annotated[tuple[str, ...], Field(min_length=1, max_length=MAX_CHANNELS)]
    windows: WindowSettings
    shrinkage: Annotated[float, Field(ge=0, le=1)]
    bias: FiniteFloat
    drift: DriftSettings
    trigger: TriggerSettings
    calibration: Calibration
    pairs: PairSettings | None = None
    trained_on: Sketch | None = None


def save_model(model: Model, path: Path) -> None:
    save_container(model_bytes(model), path)


def model_bytes(model: Model) -> bytes:
    """Return the contents of the model's file."""
    classifier = model.classifier
    header = _Header(
        sfreq=model.sfreq,
        channels=model.channels,
        windows=model.windows,
        shrinkage=classifier.filters.shrinkage,
        bias=classifier.bias,
        drift=model.drift,
        trigger=model.trigger,
        calibration=model.calibration,
        pairs=model.pairs.settings if model.pairs else None,
        trained_on=model.trained_on,
    )
    arrays = {
        "whitening": classifier.filters.whitening,
        "sharpening": classifier.filters.sharpening,
        "weights": classifier.weights,
        "size_weights": classifier.size_weights,
        "power_limits": model.power_limits,
    }
    if model.usual_powers is not None:
        arrays["usual_powers"] = model.usual_powers
    if model.pairs:
        arrays |= {f"pairs.{name}": getattr(model.pairs, name) for name in _PAIR_ARRAYS}
    return container_bytes("switch", header, arrays)


def load_model(path: Path) -> Model:
    """Read a switch's model. Raise a `UserError` if the file is missing, damaged or no switch."""
    with opened(path, "switch") as container:
        model = _read_switch(container)
        # `opened` reports these to the user as damage to the file.
        if not _arrays_fit(model):
            raise ValueError(Message("its arrays do not match its channels and bands"))
        if not _settings_are_possible(model):
            raise ValueError(Message("its window or trigger settings are not possible"))
        if model.pairs and not _pairs_are_possible(model.pairs, model):
            raise ValueError(Message("its phase clusters do not match its channels and rate"))
        return model


def _read_switch(container: Container) -> Model:
    header = _Header.model_validate(container.fields)
    arrays = container.arrays()
    filters = SpatialFilters(arrays["whitening"], arrays["sharpening"], header.shrinkage)
    pairs = None
    if header.pairs:
        pair_arrays = {name: arrays[f"pairs.{name}"] for name in _PAIR_ARRAYS}
        pairs = PairClassifier(header.pairs, **pair_arrays)
    return Model(
        sfreq=header.sfreq,
        channels=header.channels,
        windows=header.windows,
        classifier=Classifier(filters, arrays["weights"], arrays["size_weights"], header.bias),
        power_limits=arrays["power_limits"],
        drift=header.drift,
        trigger=header.trigger,
        calibration=header.calibration,
        trained_on=header.trained_on,
        usual_powers=arrays.get("usual_powers"),
        pairs=pairs,
    )


def _arrays_fit(model: Model) -> bool:
    """Tell whether each array has the shape that the model's channels and bands call for."""
    n_channels = len(model.channels)
    n_bands = len(model.windows.bands_hz)
    classifier = model.classifier
    filters = classifier.filters
    if filters.whitening.ndim != 3:
        return False
    n_components = filters.whitening.shape[1]
    return (
        0 < n_components <= n_channels
        and filters.whitening.shape == (n_bands, n_components, n_channels)
        and filters.sharpening.shape == (n_bands, n_channels, n_channels)
        and model.power_limits.shape == (n_bands, n_channels)
        and (model.usual_powers is None or model.usual_powers.shape == (n_bands, n_channels))
        and classifier.weights.shape == (filters.n_features,)
        and classifier.size_weights.shape == (model.windows.n_cluster_sizes(n_channels),)
    )


def _settings_are_possible(model: Model) -> bool:
    windows = model.windows
    drift = model.drift
    trigger = model.trigger
    n_window_values = windows.n_hops * len(windows.bands_hz) * len(model.channels) ** 2
    return (
        0 < windows.hop <= model.sfreq <= _MAX_SFREQ
        and 0 < n_window_values <= _MAX_WINDOW_VALUES
        and (model.usual_powers is None or bool((model.usual_powers > 0).all()))
        and 0 < drift.memory_s <= _MAX_DRIFT_MEMORY_S
        and 0 <= drift.quantile <= 1
        and (drift.floor is None or -math.inf < drift.floor <= 0)
        and 0 <= drift.sure_drift < math.inf
        and 0 < trigger.threshold < math.inf
        and 0 < trigger.build_up_s < math.inf
        and 0 <= trigger.release_share <= 1
        and 0 <= trigger.refractory_s < math.inf
    )


def _pairs_are_possible(pairs: PairClassifier, model: Model) -> bool:
    """Tell whether the part that weighs phase clusters has possible shapes and settings."""
    settings = pairs.settings
    n_channels = len(model.channels)
    n_freqs = len(settings.freqs_hz)
    by_pair = (n_freqs, math.comb(n_channels, 2))
    low_hz, high_hz = settings.band_hz
    return (
        n_channels > 1
        and 0 < n_freqs <= MAX_FREQS
        and pairs.sharpening.shape == (n_freqs, n_channels, n_channels)
        and pairs.weights.shape == pairs.rest_shares.shape == pairs.task_shares.shape == by_pair
        and model.windows.hop <= MAX_WINDOW_SAMPLES
        and model.windows.n_hops * pairs.weights.size <= _MAX_WINDOW_VALUES
        and 0 < settings.threshold < 1
        and 0 < low_hz < high_hz < model.sfreq / 2
        and all(low_hz <= freq_hz <= high_hz for freq_hz in settings.freqs_hz)
        and 1 <= settings.cycles <= FILTER_SETTLING_S * min(settings.freqs_hz)
    )
