"""Reading the text that names a decoder, such as `csp+lda:band=8-13`."""

import math
import re
from dataclasses import asdict, dataclass, replace
from importlib.metadata import EntryPoint

from pydantic import TypeAdapter, ValidationError

from phasewell.decoders.classifiers import CLASSIFIERS
from phasewell.decoders.features.kinds import FEATURES
from phasewell.decoders.settings import CLASSIFIER_NAMES, FEATURE_NAMES, OPTION_NAMES, Recipe
from phasewell.decoders.traits import options_of, parts_with_option, traits_of
from phasewell.decoders.windowing import SLIDING_OVERLAP
from phasewell.entry_points import offered
from phasewell.errors import UserError, listing, suggestion
from phasewell.messages import Message
from phasewell.setting_names import named
from phasewell.validation import complaint

_USUAL_ASR_CUTOFF = 20.0
"""What the option `asr` means when it has no value, in standard deviations."""

_FRACTION_OF_PI = re.compile(r"pi/([1-9]\d{0,5})")

_ALWAYS_ACCEPTED = {"c", "r"}
"""These pass even where they do nothing, since commands that give them must go on working."""


@dataclass(frozen=True)
class DecoderName:
    """A decoder's name, taken apart and in small letters."""

    parts: tuple[str, ...]
    """What is joined by `+`. The first may be the name of an entry point."""
    options: tuple[str, ...]
    """What follows, each after a `:`."""

    @classmethod
    def of(cls, text: str) -> "DecoderName":
        parts, *options = text.casefold().replace(" ", "").split(":")
        return cls(tuple(parts.split("+")), tuple(options))


def entry_point_of(text: str) -> EntryPoint | None:
    """Return the entry point that a decoder's name begins with, unless it begins with a part."""
    first = DecoderName.of(text).parts[0]
    if first in FEATURE_NAMES + CLASSIFIER_NAMES:
        return None
    return offered("decoders").get(first)


def parse_recipe(text: str, window_s: float | None = None) -> Recipe:
    """Return the recipe that a decoder's name stands for.

    The name is a named recipe, parts that replace its own, or both, joined by `+`. Options
    follow, each after a `:`. So `erp+logistic:band=1-20` is `erp` with another classifier and
    band. With no recipe named, all but the parts is as in `riemann`.

    `window_s` gives it overlapping windows of that length, in place of any that it has.
    """
    options = dict(_parse_option(option, text) for option in DecoderName.of(text).options)
    recipe = _recipe_of_parts(text, has_laplacian=options.get("reference") == "laplacian")
    if window_s:
        options = _with_sliding_window(options, window_s, text)
    idle = sorted(options.keys() - options_of(recipe).keys() - _ALWAYS_ACCEPTED)
    if idle:
        raise UserError(
            Message(
                "The option {option} does nothing in {decoder}. It belongs to: {parts}.",
                option=idle[0],
                decoder=text,
                parts=listing(parts_with_option(idle[0])),
            ),
            setting="decoder",
        )
    recipe = _with_options(recipe, options, text)
    _check_consistent(recipe, text)
    return recipe


def _with_sliding_window(
    options: dict[str, object], window_s: float, text: str
) -> dict[str, object]:
    if "window" in options:
        raise UserError(
            Message(
                "{decoder} and {setting} both set the window. Leave one out.",
                decoder=text,
                setting=named("window"),
            ),
            setting="window",
        )
    return {"window": window_s, "overlap": SLIDING_OVERLAP} | options


def _recipe_of_parts(text: str, has_laplacian: bool) -> Recipe:
    """Take the recipe that is named first, if any, and swap in the parts that follow."""
    recipe = Recipe()
    names = DecoderName.of(text).parts
    point = entry_point_of(text)
    if point:
        named_recipe = point.load()
        recipe = named_recipe.recipe
        if has_laplacian and named_recipe.features_with_laplacian:
            recipe = replace(recipe, features=named_recipe.features_with_laplacian)
        names = names[1:]
    for name in names:
        if name not in FEATURE_NAMES + CLASSIFIER_NAMES:
            raise _unknown_part(name, text)
    features = tuple(feature for feature in FEATURE_NAMES if feature in names)
    classifiers = [classifier for classifier in CLASSIFIER_NAMES if classifier in names]
    if len(classifiers) > 1:
        raise UserError(
            Message(
                "{decoder} names {classifiers}. A decoder has one classifier.",
                decoder=text,
                classifiers=listing(classifiers),
            )
        )
    if features:
        recipe = replace(recipe, features=features)
    if classifiers:
        recipe = replace(recipe, classifier=classifiers[0])
    return recipe


def _unknown_part(name: str, text: str) -> UserError:
    recipes = offered("decoders")
    choosable = [name for name, part in CLASSIFIERS.items() if not part.only_features]
    return UserError(
        Message(
            "There is no decoder or part {name!r} (in {decoder}).{hint} Begin with a recipe: "
            "{recipes}. Or join features ({features}) and a classifier ({classifiers}), as in "
            "logvar+lda.",
            name=name,
            decoder=text,
            hint=suggestion(name, [*recipes, *FEATURE_NAMES, *CLASSIFIER_NAMES]),
            recipes=listing(recipes),
            features=listing(FEATURE_NAMES),
            classifiers=listing(choosable),
        )
    )


def _parse_option(option: str, text: str) -> tuple[str, object]:
    """Split `name=value`. The value is left for pydantic to convert, unless it has a short form."""
    name, _, value = option.partition("=")
    if name not in OPTION_NAMES:
        raise UserError(
            Message(
                "{decoder} has the unknown option {name!r}.{hint} The options are: {options}.",
                decoder=text,
                name=name,
                hint=suggestion(name, OPTION_NAMES),
                options=listing(OPTION_NAMES),
            )
        )
    if name == "band":
        return name, value.split("-")
    if name == "tolerance" and (fraction := _FRACTION_OF_PI.fullmatch(value)):
        return name, math.pi / int(fraction[1])
    if name in ("asr", "window") and value == "off":
        return name, None
    if name == "asr" and not value:
        return name, _USUAL_ASR_CUTOFF
    return name, value or "on"


def _with_options(recipe: Recipe, options: dict[str, object], text: str) -> Recipe:
    """Set options in a recipe, converting each to its field's type and checking its bounds."""
    try:
        return TypeAdapter(Recipe).validate_python(asdict(recipe) | options)
    except ValidationError as error:
        fault = error.errors()[0]
        raise UserError(
            Message(
                "The option {option} in {decoder} is not possible: {reason}. "
                "Write options as in riemann:band=8-13:window=2.",
                option=fault["loc"][0],
                decoder=text,
                reason=complaint(fault),
            )
        ) from error


def _check_consistent(recipe: Recipe, text: str) -> None:
    """Refuse what the types and bounds of single fields cannot."""
    low_hz, high_hz = recipe.band
    if low_hz >= high_hz:
        raise UserError(
            Message(
                "The band in {decoder} is not possible. Give the lower edge first.", decoder=text
            )
        )
    only_features = CLASSIFIERS[recipe.classifier].only_features
    if only_features and recipe.features != only_features:
        raise UserError(
            Message(
                "{classifier} takes no other features than {features}. Change {decoder}.",
                classifier=recipe.classifier,
                features=listing(only_features),
                decoder=text,
            )
        )
    if recipe.asr and recipe.filter == "none":
        raise UserError(
            Message("ASR needs a filtered signal. Use {decoder}:filter=butterworth.", decoder=text)
        )
    fixed_channels = traits_of(recipe).channels
    if recipe.ica and fixed_channels:
        raise UserError(
            Message(
                "{decoder} takes only {channels}, and so has no channel near the eyes for ICA.",
                decoder=text,
                channels=listing(fixed_channels),
            ),
            setting="decoder",
        )
    for name in recipe.features:
        FEATURES[name].check(recipe, text)
