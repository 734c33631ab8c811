"""The figure that a report opens with: one large head, with the strongest pairs as lines."""

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon

from phasewell.analysis.maps.figures.panels import TITLE_IN, bare_axes
from phasewell.analysis.maps.pair_findings import pair_name
from phasewell.analysis.maps.pairs import N_LISTED, Pair, PairContrast
from phasewell.html_page import BLUE, GREY, ORANGE
from phasewell.stream.channels.pair_layout import CENTRE_Y, NAME_SHARE, REACH, PairLayout

_CLASS_COLOURS = (BLUE, ORANGE)

# The figure's measures, in inches.
_WIDTH_IN = 9.6
_HEAD_IN = 5.6
_NAMES_IN = 1.55  # The room for a pair's name, between the head and the intervals.
_INTERVALS_IN = 2.2
_KEY_IN = 1.15

_POINTS_PER_IN = 72
_MOST_NAMED = 80  # With more electrodes, only the ends of the pairs have room for their names.
_LONGEST_CLASS_NAME = 34


def pairs_on_head(contrast: PairContrast) -> Figure:
    """Draw the strongest pairs on a head, and beside it the size of each with its interval."""
    figure = Figure(figsize=(_WIDTH_IN, _HEAD_IN + TITLE_IN))
    pairs = contrast.strongest()
    _draw_head(bare_axes(figure, 0, 0, _HEAD_IN, _HEAD_IN), contrast, pairs)
    bottom_in = _KEY_IN + 0.6
    place = _HEAD_IN + _NAMES_IN, bottom_in, _INTERVALS_IN, _HEAD_IN - bottom_in - 0.1
    _draw_intervals(bare_axes(figure, *place), contrast, pairs)
    _add_key(figure, contrast)
    return figure


def _draw_head(axes: Axes, contrast: PairContrast, pairs: list[Pair]) -> None:
    layout = PairLayout(contrast.channels)
    scalp = layout.scalp
    axes.set(xlim=(-REACH, REACH), ylim=(CENTRE_Y - REACH, CENTRE_Y + REACH))
    axes.add_artist(Polygon(layout.outline, facecolor="#f3f5f7", edgecolor=GREY))
    if scalp.head_radius:
        for side, name in ((-1, "Left"), (1, "Right")):
            x = 0.95 * side * scalp.head_radius
            axes.text(x, scalp.head_y + 0.85 * scalp.head_radius, name, color=GREY, ha="center")

    for pair in reversed(pairs):  # The strongest lies on top.
        x, y = layout.curve(pair.channels).T
        arc = Line2D(
            x,
            y,
            color=_colour(contrast, pair),
            linewidth=3.2 if pair.passes else 1.3,
            linestyle="-" if pair.passes else "--",
            zorder=2,
        )
        axes.add_artist(arc)

    # The arcs run over the other electrodes and under their own ends, so that each end is plain.
    ends = {name for pair in pairs for name in pair.channels}
    disc_points = layout.disc * _POINTS_PER_IN * _HEAD_IN / (2 * REACH)
    for is_end, edge, zorder in ((False, "#ccd2d9", 1), (True, "black", 3)):
        chosen = [(name in ends) == is_end for name in contrast.channels]
        x, y = scalp.xy[chosen].T
        axes.scatter(x, y, disc_points**2, "white", edgecolors=edge, linewidths=0.8, zorder=zorder)
    for name, (x, y) in layout.places.items():
        if name in ends or len(layout.places) <= _MOST_NAMED:
            axes.text(
                x,
                y,
                name,
                fontsize=min(max(NAME_SHARE * disc_points, 6), 10),
                color="black" if name in ends else GREY,
                weight="bold" if name in ends else "normal",
                ha="center",
                va="center_baseline",
                zorder=4,
            )


def _draw_intervals(axes: Axes, contrast: PairContrast, pairs: list[Pair]) -> None:
    """Draw a row for each pair, with the difference and its interval in percentage points."""
    colours = [_colour(contrast, pair) for pair in pairs]
    spans = [[(100 * end, row) for end in pair.interval] for row, pair in enumerate(pairs)]
    axes.add_collection(LineCollection(spans, colors=colours, linewidths=1.6))
    axes.scatter(
        [100 * pair.difference for pair in pairs],
        range(len(pairs)),
        facecolors=[_colour(contrast, pair) if pair.passes else "white" for pair in pairs],
        edgecolors=colours,
        zorder=3,
    )
    axes.axvline(0, color=GREY, linewidth=0.8)
    axes.set(ylim=(N_LISTED - 0.5, -0.5), xlabel="More time together (points)")
    axes.xaxis.set_visible(True)
    axes.spines["bottom"].set_visible(True)
    for row, pair in enumerate(pairs):
        axes.text(
            -0.04,
            row,
            f"{pair_name(pair)}, {pair.freq_hz:.3g} Hz",
            transform=axes.get_yaxis_transform(),
            fontsize=9,
            weight="bold" if pair.passes else "normal",
            ha="right",
            va="center_baseline",
        )


def _add_key(figure: Figure, contrast: PairContrast) -> None:
    handles = [
        Line2D([], [], color=colour, linewidth=3.2, label=f"Together more in {_shortened(name)}")
        for name, colour in zip(contrast.classes, _CLASS_COLOURS, strict=True)
    ]
    handles += [
        Line2D([], [], color="black", linewidth=3.2, marker="o", label="Passes the test"),
        Line2D([], [], color="black", linestyle="--", marker="o", mfc="white", label="Does not"),
    ]
    corner = _HEAD_IN / _WIDTH_IN, 0.02
    figure.legend(handles=handles, loc=corner, frameon=False, fontsize=9, handlelength=3)


def _colour(contrast: PairContrast, pair: Pair) -> str:
    return _CLASS_COLOURS[contrast.classes.index(pair.more_in)]


def _shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_CLASS_NAME else f"{name[: _LONGEST_CLASS_NAME - 1]}…"
