"""The report of a calibration, as a page of HTML."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Polygon

from phasewell.errors import listing
from phasewell.html_page import BLUE, GREY, ORANGE, Page
from phasewell.stream.channels.montage import layout
from phasewell.stream.channels.pair_layout import CENTRE_Y, REACH, PairLayout
from phasewell.switch.calibration.verdict import (
    BY_THE_HOUR_BELOW,
    figures,
    heading,
    remarks,
    side_by_side,
)
from phasewell.switch.deciding.pair_classifier import DrivingPair, PairClassifier
from phasewell.switch.model import Calibration, Model

_BRAIN_ONLY_NOTE = (
    "Brain only takes the central channels from 8 Hz up. If it does far worse, the other switch "
    "may rest on the eyes, the muscles or what was on the screen, which a person who cannot move "
    "cannot use. Strong muscle activity still reaches the centre."
)
_SCALP_MAPS_CAPTION = (
    "How each electrode's power correlates with the score; nose up. Blue means less power "
    "during the task. Movement imagery is usually blue over the hand areas in 8-30 Hz. Strong "
    "colour at the forehead in slow bands is the eyes, and at the rim in 20-30 Hz is muscle."
)

_PAIRS_CAPTION = (
    "The pairs that add most to the score; nose up. Orange ones spend more time in one phase "
    "cluster during the task than at rest, and blue ones less."
)
_POWER_NOTE = (
    "The score is made of cluster labels alone. But a rhythm that weakens or grows also changes "
    "which electrodes are in phase, so the pairs are no proof of a coupling between brain areas."
)

# Places within the figures, as shares of their sizes. To have Matplotlib find them takes as long
# as the drawing.
_PERFORMANCE_MARGINS = {"left": 0.07, "right": 0.98, "bottom": 0.15, "top": 0.97, "wspace": 0.18}
_HEADS_MARGINS = {"left": 0.005, "right": 0.89, "bottom": 0.02, "top": 0.88, "wspace": 0.04}
_COLOUR_BAR_PLACE = (0.905, 0.12, 0.01, 0.72)

_HEAD_INCHES = 4.8
_LATENCY_BIN_S = 0.25

_LEAST_COLOUR_LIMIT = 0.3
"""The scalp maps' colours span at least this correlation, so that weak ones look weak."""


def save_page(model: Model, model_path: Path, other: Model | None = None) -> Path:
    """Write the report beside the model, under its name with `.html` added, and return its path.

    `other` is the same switch, trained with or without `brain_only`, to compare it with.
    """
    calibration = model.calibration
    page = Page(f"Switch calibration: {model_path.name}")
    verdict, *other_remarks = remarks(model)
    page.paragraph(verdict, "lead")
    page.paragraph(heading(model))
    page.table([*figures(model).items(), ("Recordings", listing(calibration.files))])
    for remark in other_remarks:
        page.paragraph(remark)

    if other:
        page.heading("With and without the eyes and muscles")
        column_names, *rows = side_by_side(model, other)
        page.table(rows, column_names)
        page.paragraph(_BRAIN_ONLY_NOTE, "note")

    page.heading("Hits, false activations and latency")
    page.figure(
        _performance_figure(calibration),
        "Both come from windows that the classifier was not fitted to.",
    )
    if model.pairs:
        _add_pairs(page, model, model.pairs)
    if calibration.clusters_only:
        page.heading("What power does meanwhile")
        page.paragraph(_POWER_NOTE)
    else:
        page.heading("What the decoder relies on")
    page.figure(_scalp_maps(model), _SCALP_MAPS_CAPTION)

    path = model_path.with_name(f"{model_path.name}.html")
    page.save(path)
    return path


def _add_pairs(page: Page, model: Model, classifier: PairClassifier) -> None:
    """Add the pairs of electrodes that add most to the score of the task."""
    pairs = model.strongest_pairs()
    if not pairs:
        return
    page.heading("The pairs that drive the score")
    page.figure(_pairs_on_head(model.channels, pairs), _PAIRS_CAPTION)
    rows = [
        (
            "–".join(pair.channels),
            f"{pair.freq_hz:g} Hz",
            f"{pair.share:.0%}",
            f"{pair.rest_share:.0%}",
        )
        for pair in pairs
    ]
    page.table(rows, ("Pair", "Frequency", "Together in the task", "Together at rest"))
    share = sum(pair.push for pair in pairs) / float(classifier.score(classifier.task_shares))
    page.paragraph(
        f"These give {share:.0%} of what all the pairs add to the score. They were picked as the "
        "strongest on these same recordings, so their differences flatter them, and are no test.",
        "note",
    )


def _pairs_on_head(channels: tuple[str, ...], pairs: tuple[DrivingPair, ...]) -> Figure:
    """Draw a head with an arc for each pair, and the names of the electrodes at their ends."""
    head = PairLayout(channels)
    figure = Figure(figsize=(_HEAD_INCHES, _HEAD_INCHES))
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set(xlim=(-REACH, REACH), ylim=(CENTRE_Y - REACH, CENTRE_Y + REACH))
    axes.axis("off")
    axes.add_patch(Polygon(head.outline, fill=False, edgecolor=GREY))
    axes.scatter(x=head.scalp.xy[:, 0], y=head.scalp.xy[:, 1], s=14, color="#ccd2d9")
    for pair in reversed(pairs):  # The strongest lies on top.
        x, y = head.curve(pair.channels).T
        axes.plot(x, y, color=ORANGE if pair.is_together_more else BLUE, linewidth=2.5)
    plate = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": GREY}
    for name in sorted({name for pair in pairs for name in pair.channels}):
        x, y = head.places[name]
        axes.text(x, y, name, fontsize=7, ha="center", va="center", bbox=plate)
    return figure


def _performance_figure(calibration: Calibration) -> Figure:
    figure = Figure(figsize=(9, 3.3))
    left, right = figure.subplots(1, 2, gridspec_kw=_PERFORMANCE_MARGINS)
    _draw_hits_against_false(left, calibration)
    _draw_latencies(right, calibration.latencies_s)
    for axes in (left, right):
        axes.spines[["top", "right"]].set_visible(False)
    return figure


def _draw_hits_against_false(axes: Axes, calibration: Calibration) -> None:
    """Draw how hits and false activations trade off, beside what firing at random would give."""
    by_the_hour = calibration.budget_per_minute < BY_THE_HOUR_BELOW
    unit_minutes = 60 if by_the_hour else 1
    _, false_per_minute, hit_rates = np.array(calibration.curve).T
    false_rates = unit_minutes * false_per_minute
    budget = unit_minutes * calibration.budget_per_minute

    # At still lower thresholds the switch is seldom released, so its hits fall again.
    is_rising = np.arange(len(hit_rates)) <= hit_rates.argmax()
    highest_rate = max(3 * budget, 1.1 * false_rates[is_rising].max())
    axes.plot(
        false_rates[is_rising],
        100 * hit_rates[is_rising],
        ".-",
        color=BLUE,
        linewidth=0.6,
        label="As the threshold falls",
    )

    random_rates = np.linspace(0, highest_rate, 50)
    random_hit_rates = 1 - np.exp(-random_rates / unit_minutes * calibration.trial_s / 60)
    axes.plot(random_rates, 100 * random_hit_rates, ":", color=GREY, label="Firing at random")
    axes.axvline(budget, color=GREY, linestyle="--", linewidth=1, label="Budget")

    false_rate = unit_minutes * calibration.n_false / calibration.idle_minutes
    percent_hit = 100 * calibration.n_hits / calibration.n_trials
    axes.plot(false_rate, percent_hit, "o", color=ORANGE, label="This switch", clip_on=False)
    axes.set(
        xlabel="False activations an hour" if by_the_hour else "False activations a minute",
        ylabel="Trials hit (%)",
        xlim=(-0.02 * highest_rate, highest_rate),
        ylim=(0, 102),
    )
    axes.legend(frameon=False, fontsize="small")


def _draw_latencies(axes: Axes, latencies_s: tuple[float, ...]) -> None:
    edges_s = np.arange(0, max(latencies_s, default=0) + 1, _LATENCY_BIN_S)
    axes.hist(latencies_s, bins=edges_s.tolist(), color=BLUE)
    axes.set(xlabel="Seconds from a trial's onset to the activation", ylabel="Trials")
    axes.locator_params(axis="y", integer=True)


def _scalp_maps(model: Model) -> Figure:
    """Draw a head for each band, with its electrodes coloured by the score's reliance on them."""
    reliance = np.array(model.calibration.reliance)
    scalp = layout(model.channels)
    colour_limit = max(float(np.abs(reliance).max()), _LEAST_COLOUR_LIMIT)
    dot_size = min(3200 / reliance.shape[1], 150)

    figure = Figure(figsize=(9, 2.2))
    maps = np.atleast_1d(figure.subplots(1, len(reliance), gridspec_kw=_HEADS_MARGINS))
    for axes, correlations, (low, high) in zip(maps, reliance, model.windows.bands_hz, strict=True):
        if scalp.head_radius:
            _draw_head(axes, scalp.head_y, scalp.head_radius)
        dots = axes.scatter(
            x=scalp.xy[:, 0],
            y=scalp.xy[:, 1],
            s=dot_size,
            c=correlations,
            cmap="RdBu_r",
            vmin=-colour_limit,
            vmax=colour_limit,
            edgecolors="#999999",
            linewidths=0.3,
        )
        axes.set_title(f"{low:g}-{high:g} Hz", y=1)
        axes.set(xlim=(-1.1, 1.1), ylim=(-1.1, 1.2), aspect=1)
        axes.axis("off")
    figure.colorbar(dots, cax=figure.add_axes(_COLOUR_BAR_PLACE), label="Correlation")
    return figure


def _draw_head(axes: Axes, centre_y: float, radius: float) -> None:
    """Draw the outline of a head from above, with its nose up."""
    axes.add_patch(Circle((0, centre_y), radius, fill=False, color=GREY))
    nose_x = radius * np.array([-0.12, 0, 0.12])
    nose_y = centre_y + radius * np.array([0.99, 1.12, 0.99])
    axes.plot(nose_x, nose_y, color=GREY, linewidth=1)
