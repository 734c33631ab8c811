"""What a contrast of pairs shows, in sentences and as a table, for a subject or for a group."""

from phasewell.analysis.maps.pairs import Pair, PairContrast
from phasewell.decoders.cleaning.eyes import over_eyes
from phasewell.errors import listing
from phasewell.messages import Message, plural

PLACES_CAN_MISLEAD = Message(
    "Under the average or median reference, places can mislead: a strong rhythm is spread over the "
    "quiet electrodes, which then fall into phase. From 32 channels up, the surface Laplacian "
    "shows better where an effect lies."
)

_N_NEAR_EYES = 5  # How many of the strongest pairs the caution about the eyes looks at.
_MOST_ALSO_NAMED = 4  # After the strongest pair, a sentence names at most this many that pass.


def reference_cautions(reference: str) -> list[Message]:
    """Give a caution if this reference mixes every channel into all the others."""
    return [PLACES_CAN_MISLEAD] if reference in ("average", "median") else []


def pair_name(pair: Pair) -> str:
    return "–".join(pair.channels)


def pair_sentences(contrast: PairContrast) -> list[Message]:
    """Say which pair differs most and by how much, what may explain it, and which others pass."""
    pairs = contrast.strongest()
    if not pairs:
        return []
    strongest = pairs[0]
    if not strongest.passes:
        return [_size(strongest, contrast.classes), _none_passes(contrast)]
    lines = [_size(strongest, contrast.classes), _beside(strongest, contrast.classes)]
    others = [pair_name(pair) for pair in pairs[1 : 1 + _MOST_ALSO_NAMED] if pair.passes]
    if others:
        lines.append(
            plural(
                "{n} other pair passes: {pairs}.",
                "{n} other pairs pass, led by {pairs}.",
                contrast.n_passing - 1,
                pairs=listing(others),
            )
        )
    return lines


def pair_eye_cautions(contrast: PairContrast) -> list[Message]:
    """Give a caution if the strongest pair, or most ends of the strongest, lie over the eyes."""
    if not contrast.differs:
        return []
    ends = [name for pair in contrast.strongest()[:_N_NEAR_EYES] for name in pair.channels]
    near_eyes = over_eyes(ends)
    if not (near_eyes[:2].all() or near_eyes.mean() > 0.5):
        return []
    sites = dict.fromkeys(name for name, near in zip(ends, near_eyes, strict=True) if near)
    return [
        Message(
            "The strongest pairs lie over the eyes ({sites}), so blinks or gaze may explain the "
            "contrast.",
            sites=listing(sites),
        )
    ]


def pair_table(contrast: PairContrast) -> tuple[list[tuple[str, ...]], tuple[str, ...]]:
    """Return the report's table of the strongest pairs: its rows, and its columns' headings."""
    first, second = contrast.classes
    columns = (
        "Pair",
        "Hz",
        "More in",
        f"Time together: {first}, {second}",
        "Difference in points (95% interval)",
        "p",
        f"Power at each end: {first} against {second} (dB)",
        f"wPLI: {first}, {second}",
    )
    return [_row(pair) for pair in contrast.strongest()], columns


def _row(pair: Pair) -> tuple[str, ...]:
    low, high = pair.interval
    return (
        pair_name(pair),
        f"{pair.freq_hz:.3g}",
        pair.more_in,
        ", ".join(f"{share:.1%}" for share in pair.shares),
        f"{100 * pair.difference:.1f} ({100 * low:z.1f} to {100 * high:.1f})",
        f"{pair.p_value:.3g}, passes" if pair.passes else f"{pair.p_value:.3g}",
        ", ".join(map(decibels_text, pair.power_db)),
        ", ".join(f"{wpli:.2f}" for wpli in pair.wpli),
    )


def decibels_text(change_db: float | None) -> str:
    """Write a change in power with its sign, or a dash if it is unknown."""
    if change_db is None:
        return "–"
    return f"{round(change_db, 1) + 0:+.1f}"  # Adding 0 turns a negative zero into a plain one.


def _size(pair: Pair, classes: tuple[str, ...]) -> Message:
    low, high = pair.interval
    return Message(
        "The strongest pair is {pair} at {freq_hz:.3g} Hz, which is together more in {more_in}: "
        "{more:.1%} of the time, against {less:.1%} in {less_in}. That is {points:.1f} percentage "
        "points (95% interval {low:.1f} to {high:.1f}).",
        pair=pair_name(pair),
        freq_hz=pair.freq_hz,
        more_in=pair.more_in,
        less_in=classes[1 - classes.index(pair.more_in)],
        more=max(pair.shares),
        less=min(pair.shares),
        points=100 * pair.difference,
        low=round(100 * low, 1) + 0,  # Adding 0 turns a negative zero into a plain one.
        high=100 * high,
    )


def _beside(pair: Pair, classes: tuple[str, ...]) -> Message:
    return Message(
        "In {first} against {second}, power is {one_db} dB at {one} and {other_db} dB at {other}, "
        "and the pair's wPLI is {first_wpli:.2f} against {second_wpli:.2f}.",
        first=classes[0],
        second=classes[1],
        one=pair.channels[0],
        other=pair.channels[1],
        one_db=decibels_text(pair.power_db[0]),
        other_db=decibels_text(pair.power_db[1]),
        first_wpli=pair.wpli[0],
        second_wpli=pair.wpli[1],
    )


def _none_passes(contrast: PairContrast) -> Message:
    if contrast.differs:
        return Message("No pair passes alone: the difference is spread over many.")
    return Message("No pair passes, so that may be chance.")
