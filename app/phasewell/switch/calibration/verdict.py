"""What calibration found about a switch, and how far it can be trusted, in words.

The remarks are messages, since windows show them. The figures go only to a terminal and a report.
"""

import math
from typing import Literal

import numpy as np

from phasewell.errors import listing
from phasewell.messages import Message, joined, plural
from phasewell.setting_names import named
from phasewell.stream.channels.montage import head_positions
from phasewell.switch.model import Calibration, Model

Verdict = Literal["usable", "unproven", "marginal", "not usable"]

BY_THE_HOUR_BELOW = 0.25
"""A rate of less than this a minute is easier to read by the hour."""

# The least share of its trials that a switch must hit, for each verdict.
_USABLE_HIT_RATE = 0.7
_MARGINAL_HIT_RATE = 0.4

_SIGNIFICANCE = 0.01
"""The p-value at which a switch counts as better than firing at random."""

_ENOUGH_FREE_REST_MINUTES = 0.5
"""The unbroken rest without cues that it takes to show that a switch stays quiet."""

_ENOUGH_TRIALS = 40
"""A poor switch with fewer trials than this gets the advice to record more."""

_FOREHEAD = 0.7
"""An electrode is on the forehead if it lies further forward than this, on a head of radius 1."""

_SLOW_HZ = 8.0
"""The eyes show most in the bands up to here."""

_MOST_PAIRS_NAMED = 3
"""How many of the strongest pairs the table of results names."""

_VERDICT_SENTENCES: dict[Verdict, Message] = {
    "usable": Message("This person can use this switch."),
    "unproven": Message(
        "This switch may work, but these recordings cannot show that it stays quiet."
    ),
    "marginal": Message(
        "This switch works for this person, but misses too many attempts to be pleasant."
    ),
    "not usable": Message("This person cannot use this switch as it is."),
}


def judge(calibration: Calibration) -> Verdict:
    """Judge a switch by its hit rate, provided that it does better than firing at random."""
    if _p_value(calibration) > _SIGNIFICANCE:
        return "not usable"
    hit_rate = calibration.n_hits / calibration.n_trials
    if hit_rate < _MARGINAL_HIT_RATE:
        return "not usable"
    if hit_rate < _USABLE_HIT_RATE:
        return "marginal"
    if _lacks_free_rest(calibration) or calibration.task_in_own_files or calibration.tested_on_use:
        return "unproven"
    return "usable"


def _p_value(calibration: Calibration) -> float:
    """Return the chance that firing at random would hit at least as many trials.

    It fires at the switch's false rate, or at the budget if that is higher. At a rate r, it hits
    a trial of length t with the chance 1 - exp(-r t), and its number of hits is binomial.
    """
    from scipy.special import bdtrc

    per_minute = max(_false_per_minute(calibration), calibration.budget_per_minute)
    chance_of_hit = 1 - math.exp(-per_minute * calibration.trial_s / 60)
    return float(bdtrc(calibration.n_hits - 1, calibration.n_trials, chance_of_hit))


def _false_per_minute(calibration: Calibration) -> float:
    return calibration.n_false / calibration.idle_minutes


def _lacks_free_rest(calibration: Calibration) -> bool:
    return calibration.free_rest_minutes < _ENOUGH_FREE_REST_MINUTES


def remarks(model: Model) -> list[Message]:
    """Return the verdict as a sentence, and then what to try and what to doubt."""
    calibration = model.calibration
    verdict = judge(calibration)
    sentences = [_VERDICT_SENTENCES[verdict]]
    if verdict in ("marginal", "not usable"):
        suggestions = joined(_suggestions(calibration), "; ")
        sentences.append(Message("Try: {suggestions}.", suggestions=suggestions))
    if _relies_on_the_eyes(model):
        sentences.append(
            Message(
                "The score follows slow waves at the forehead most. It may be reading the eyes, "
                "which {option} keeps out.",
                option=named("brain_only"),
            )
        )
    if _lacks_free_rest(calibration):
        sentences.append(
            Message(
                "It has seen under 30 s of rest without cues. In real rest it may fire several "
                "times as often as the budget allows. Record some minutes of sitting, reading or "
                "talking, and add them with {option}.",
                option=named("idle"),
            )
        )
    if calibration.task_in_own_files:
        sentences.append(
            Message(
                "Task and rest were recorded apart, so drift alone could separate them. Record "
                "attempts and rest by turns in one run, as the protocol switch-calibration does."
            )
        )
    if calibration.tested_on_use:
        sentences.append(
            Message(
                "It was tested on prompts that an earlier switch got right, so these figures "
                "flatter it and the budget may not hold. Add the recordings of a calibration."
            )
        )
    elif calibration.n_prompts:
        sentences.append(
            plural(
                "It has also learned from {n} answered prompt of recorded use. The threshold and "
                "the figures rest on the other recordings alone.",
                "It has also learned from {n} answered prompts of recorded use. The threshold and "
                "the figures rest on the other recordings alone.",
                calibration.n_prompts,
            )
        )
    sentences.append(
        Message("The threshold was chosen on these same scores, so expect less of a new recording.")
    )
    if calibration.false_per_minute_bound > calibration.budget_per_minute:
        # If no more activations come, the bound falls in proportion to the idle time.
        times_budget = calibration.false_per_minute_bound / calibration.budget_per_minute
        sentences.append(
            Message(
                "To show that the budget holds, add {minutes} min or more of rest with {option}.",
                minutes=math.ceil(calibration.idle_minutes * (times_budget - 1)),
                option=named("idle"),
            )
        )
    return sentences


def _suggestions(calibration: Calibration) -> list[Message]:
    """Return what might make a poor switch better, as phrases to follow "Try:"."""
    suggestions = []
    budget = calibration.budget_per_minute
    usable_rates = [rate for _, rate, hit_rate in calibration.curve if hit_rate >= _USABLE_HIT_RATE]
    # A budget that would give enough hits is offered only if it is not far above this one.
    if usable_rates and usable_rates[0] < 3 * max(budget, 1):
        per_minute = max(usable_rates[0], budget)
        if per_minute < BY_THE_HOUR_BELOW:
            suggestions.append(Message("a budget of {rate:.3g} an hour", rate=60 * per_minute))
        else:
            suggestions.append(Message("a budget of {rate:.3g} a minute", rate=per_minute))
    if calibration.n_trials < _ENOUGH_TRIALS:
        suggestions.append(Message("more trials"))
    suggestions.append(Message("checking the electrodes"))
    suggestions.append(Message("another task, of which closing the eyes is the easiest"))
    return suggestions


def _relies_on_the_eyes(model: Model) -> bool:
    """Tell whether the score's strongest correlate is a slow band at the forehead."""
    if not model.classifier.weighs_covariances:
        return False  # Its clusters never see the slow bands.
    reliance = np.abs(model.calibration.reliance)
    band, channel = np.unravel_index(reliance.argmax(), reliance.shape)
    forward = head_positions(model.channels)[channel, 1]
    _, band_top_hz = model.windows.bands_hz[band]
    return bool(forward > _FOREHEAD and band_top_hz <= _SLOW_HZ)


def heading(model: Model) -> str:
    """Say in one sentence what the switch is for, and how it was tested."""
    calibration = model.calibration
    title = f"Switch for {listing(calibration.active or ['the task'])}"
    if calibration.brain_only:
        title += " (brain only)"
    if calibration.clusters_only:
        title += " (phase clusters only)"
    if calibration.simulated:
        title += " (simulated data)"
    channels = "1 channel" if len(model.channels) == 1 else f"{len(model.channels)} channels"
    signal = f"{channels} at {model.sfreq:g} Hz"
    return f"{title}: {signal}, tested in {calibration.folds}."


def figures(model: Model) -> dict[str, str]:
    """Return the rows of the table of a calibration's results, each under its name."""
    calibration = model.calibration
    aucs = [f"{kind} {auc:.2f}" for kind, auc in calibration.auc_by_features.items()]
    rows = {
        "Window AUC": ", ".join(aucs),
        "Features": calibration.features,
        "Threshold": _threshold_text(model),
        "Hits": _hits_text(calibration),
        "False": _false_text(calibration),
    }
    if pairs := model.strongest_pairs()[:_MOST_PAIRS_NAMED]:
        rows["Pairs"] = ", ".join(
            f"{'-'.join(pair.channels)} at {pair.freq_hz:g} Hz" for pair in pairs
        )
    if calibration.left_out:
        rows["Left out"] = f"{listing(calibration.left_out)} (flat, dead or NaN)"
    return rows


def _threshold_text(model: Model) -> str:
    calibration = model.calibration
    budget = _rate_text(calibration.budget_per_minute, calibration)
    text = f"{model.trigger.threshold:.2f} SD above rest, for a budget of {budget}"
    if calibration.extrapolated:
        text += " (an extrapolation)"
    return text


def _hits_text(calibration: Calibration) -> str:
    hit_rate = calibration.n_hits / calibration.n_trials
    text = f"{calibration.n_hits} of {calibration.n_trials} ({hit_rate:.0%})"
    if calibration.median_latency_s is not None and not calibration.task_in_own_files:
        text += f", median latency {calibration.median_latency_s:.1f} s"
    return f"{text}; firing at random would hit {calibration.chance_hit_rate:.0%}"


def _false_text(calibration: Calibration) -> str:
    count = f"{calibration.n_false} in {calibration.idle_minutes:.1f} idle minutes"
    rate = _rate_text(_false_per_minute(calibration), calibration)
    bound = _rate_text(calibration.false_per_minute_bound, calibration)
    return f"{count}: {rate}, 95% upper bound {bound}"


def _rate_text(per_minute: float, calibration: Calibration) -> str:
    """Word a rate in the unit that suits the calibration's budget, so that the two compare."""
    if calibration.budget_per_minute < BY_THE_HOUR_BELOW:
        return f"{60 * per_minute:.3g} an hour"
    return f"{per_minute:.3g} a minute"


def side_by_side(model: Model, other: Model) -> list[list[str]]:
    """Tabulate the saved switch beside the same one trained with or without `brain_only`.

    The first row has the names of the columns. The brain-only switch comes last.
    """
    columns = [["", "Channels", "Window AUC", "Hits", "False", "Verdict"]]
    for switch in sorted((model, other), key=lambda switch: switch.calibration.brain_only):
        columns.append(_column(switch, is_saved=switch is model))
    return [list(row) for row in zip(*columns, strict=True)]


def _column(model: Model, is_saved: bool) -> list[str]:
    calibration = model.calibration
    name = "Brain only" if calibration.brain_only else "All signals"
    if is_saved:
        name += " (saved)"
    lowest_hz, _ = model.windows.bands_hz[0]
    if model.pairs and not model.classifier.weighs_covariances:
        lowest_hz, _ = model.pairs.settings.band_hz
    return [
        name,
        f"{len(model.channels)}, from {lowest_hz:g} Hz",
        f"{calibration.auc_by_features[calibration.features]:.2f}",
        f"{calibration.n_hits} of {calibration.n_trials}",
        _rate_text(_false_per_minute(calibration), calibration),
        judge(calibration),
    ]


def figure_lines(model: Model) -> list[str]:
    """Return the heading and the table of results, as lines for a terminal."""
    rows = [f"  {name:<11} {text}" for name, text in figures(model).items()]
    return [heading(model), *rows]


def report_lines(model: Model, other: Model | None = None) -> list[str]:
    """Return all that a terminal shows of a calibration: figures, any comparison, and remarks."""
    lines = figure_lines(model)
    if other:
        lines.append("")
        for name, first, second in side_by_side(model, other):
            lines.append(f"  {name:<11} {first:<21} {second}")
        lines.append("")
    return [*lines, *remarks(model)]
