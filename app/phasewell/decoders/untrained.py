"""The decoder of a rule that learns nothing, and so needs no model."""

from collections.abc import Sequence

import numpy as np

from phasewell.decoders.classifiers import pair_rule
from phasewell.decoders.decoder import Decoder
from phasewell.decoders.model_file import MAX_EPOCH_VALUES
from phasewell.decoders.parts import under
from phasewell.decoders.recipes import parse_recipe
from phasewell.dsp import tss
from phasewell.errors import UserError, listing
from phasewell.recording.event_names import ClassEvent
from phasewell.stream import StreamInfo


def untrained(
    name: str, info: StreamInfo, classes: Sequence[str], epoch_s: tuple[float, float]
) -> Decoder:
    """`classes` are also the labels of their events. With no choice, all are equally likely."""
    recipe = parse_recipe(name)
    if recipe.classifier != "pair-rule" or recipe.asr or recipe.ica:
        raise UserError(
            f"{name} learns from recordings, so it needs a model. Train a decoder first.",
            setting="model",
        )
    if len(classes) < 2:
        raise UserError(f"A decoder needs two classes or more, and got: {listing(classes)}.")
    channels = tuple(info.names[row] for row in info.pick(tss.CHANNELS))
    if not 2 <= (epoch_s[1] - epoch_s[0]) * info.sfreq < MAX_EPOCH_VALUES / 2 / len(channels):
        raise UserError(f"An epoch of {epoch_s[0]:g} to {epoch_s[1]:g} s is not possible.")
    as_they_are = {"mean": np.zeros(len(tss.PAIRS)), "scale": np.ones(len(tss.PAIRS))}
    return Decoder(
        name,
        recipe,
        tuple(classes),
        info.sfreq,
        channels,
        (round(epoch_s[0] * info.sfreq), round(epoch_s[1] * info.sfreq)),
        under("features", as_they_are) | under("classifier", pair_rule(classes)),
        tuple(ClassEvent(label, label) for label in classes),
    )
