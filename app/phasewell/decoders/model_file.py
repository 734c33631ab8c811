"""Saving a decoder as a model file, and loading it again."""

import os
from dataclasses import fields
from pathlib import Path
from typing import Annotated

import numpy as np
from pydantic import (
    BaseModel,
    BeforeValidator,
    Field,
    SerializerFunctionWrapHandler,
    model_serializer,
)

from phasewell.decoders.cleaning.asr import MissingExtraError
from phasewell.decoders.decoder import Decoder, DecoderSetup
from phasewell.decoders.estimators import EstimatorError
from phasewell.decoders.packaged_decoder import (
    Offer,
    PackagedDecoder,
    PackageError,
    installed_maker,
)
from phasewell.decoders.parts import Arrays
from phasewell.decoders.recipe_decoder import RecipeDecoder
from phasewell.decoders.settings import Recipe
from phasewell.errors import UserError
from phasewell.messages import Message, as_message
from phasewell.model_file import container_bytes, opened, save_container
from phasewell.recording.event_names import ClassEvent
from phasewell.recording.sameness.sketch import Sketch
from phasewell.setting_names import named

MAX_EPOCH_VALUES = 1 << 24
"""The most values, channels times samples, that a decoder may take for one prediction."""


def _with_revision(recipe: object) -> object:
    """Take a stored recipe that states no revision to be of the first."""
    if isinstance(recipe, dict):
        return {"revision": 1} | recipe
    return recipe


class _Header(BaseModel):
    """The JSON of a decoder's file: its `DecoderSetup`, and how it decodes.

    That is either a `recipe`, or the `offer` of a package with its `window_s`.
    """

    name: str
    recipe: Annotated[Recipe, BeforeValidator(_with_revision)] | None = None
    offer: Offer | None = None
    window_s: Annotated[float, Field(ge=0.1, le=600)] | None = None
    classes: Annotated[tuple[str, ...], Field(min_length=2)]
    sfreq: Annotated[float, Field(gt=0, le=1e6)]
    channels: Annotated[tuple[str, ...], Field(min_length=1, max_length=1024)]
    epoch: tuple[int, int]
    events: tuple[ClassEvent, ...]
    left_out: dict[str, str]
    files: tuple[str, ...]
    simulated: bool
    trained_on: Sketch | None = None

    @model_serializer(mode="wrap")
    def _without_unused(self, serialize: SerializerFunctionWrapHandler) -> dict[str, object]:
        return {key: value for key, value in serialize(self).items() if value is not None}


def decoder_bytes(decoder: Decoder) -> bytes | None:
    """Return the content of a decoder's model file, or None if it lives in memory alone."""
    if not isinstance(decoder, RecipeDecoder | PackagedDecoder):
        return None
    header = _Header.model_validate(decoder, from_attributes=True)
    return container_bytes("decoder", header, decoder.arrays)


def save_decoder(decoder: Decoder, path: Path) -> None:
    content = decoder_bytes(decoder)
    if content is None:
        raise no_file_error(decoder.name)
    save_container(content, path)


def no_file_error(name: str) -> UserError:
    """Return the error for a lab's estimator that was to be saved."""
    return UserError(
        as_message(
            f"{name} is an estimator, which cannot be saved, since a model file holds no pickle. "
            f"Leave out {named('output')} and give the result itself as {named('model')}, or offer "
            "the decoder from a package."
        ),
        setting="output",
    )


def load_decoder(path: str | os.PathLike[str]) -> Decoder:
    """Read a decoder from a model file. A file that is damaged, or a switch, is a `UserError`.

    The decoder has `classes`, `channels`, `sfreq` and `n_samples`. Its `predict` takes microvolts
    shaped (channels, n_samples), and returns each class's probability.
    """
    not_damage = (MissingExtraError, PackageError, EstimatorError)
    with opened(Path(path), "decoder", *not_damage) as container:
        decoder = _decoder_of(_Header.model_validate(container.fields), container.arrays())
        _check_epoch(decoder)
        if not decoder.is_foreign:  # Foreign code may hang, and nothing watches it here.
            _try_on_noise(decoder)
        return decoder


def _decoder_of(header: _Header, arrays: Arrays) -> Decoder:
    setup = {field.name: getattr(header, field.name) for field in fields(DecoderSetup)}
    if header.recipe:
        return RecipeDecoder(**setup, recipe=header.recipe, arrays=arrays)
    if header.offer is None:
        raise ValueError(Message("it names neither a recipe nor a package"))
    maker = installed_maker(header.offer)
    blank = PackagedDecoder(**setup, offer=header.offer, maker=maker, window_s=header.window_s)
    return blank.with_arrays(arrays)


def _check_epoch(decoder: Decoder) -> None:
    start, stop = decoder.epoch
    if start >= stop or len(decoder.channels) * decoder.n_samples > MAX_EPOCH_VALUES:
        raise ValueError(Message("its epoch is not possible"))


def _try_on_noise(decoder: Decoder) -> None:
    """Make one prediction, to show that the arrays fit and to load libraries before they are due.

    `opened` reports a `ValueError` from here as damage to the file.
    """
    noise = np.random.default_rng(0).normal(0, 10, (len(decoder.channels), decoder.n_samples))
    try:
        with np.errstate(all="ignore"):
            probabilities = decoder.predict(noise)
    except (IndexError, TypeError) as error:
        raise ValueError(Message("its arrays do not match its recipe")) from error
    if probabilities.shape != (len(decoder.classes),) or not np.isfinite(probabilities).all():
        raise ValueError(Message("its arrays do not match its classes"))
