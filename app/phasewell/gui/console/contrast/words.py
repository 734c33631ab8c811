"""The running contrast in the windows' language.

A class's name may be of any length, so a table heads its columns with letters, and a key gives each
name in full.
"""

import html
from collections.abc import Sequence
from string import ascii_uppercase

from phasewell.dsp.maps.running.contrast import Link
from phasewell.engine.threads.contrast.stage import ContrastFrame
from phasewell.engine.threads.contrast.wording import PROGRAMS_CLASSES, cautions, pair_name, verdict
from phasewell.gui import theme
from phasewell.gui.language import retold, tr
from phasewell.gui.widgets.pair_head import class_colour
from phasewell.messages import in_context, plural

_PASSES = in_context("whether a pair passes the test", "yes")
_NOT_YET = in_context("whether a pair passes the test", "not yet")


def class_letter(kind: int) -> str:
    return ascii_uppercase[kind]


def class_name(name: str) -> str:
    """Translate a class that the program has named. One that the user named stays as it is."""
    return retold(PROGRAMS_CLASSES[name]) if name in PROGRAMS_CLASSES else name


def pair_in_full(
    pair: str,
    freq_hz: float,
    z: float,
    more: tuple[str, float],
    less: tuple[str, float],
    passes: bool,
) -> str:
    """Describe a pair in a sentence. `more` and `less` are each a class and its share."""
    more_name, greater = more
    less_name, lesser = less
    sentence = tr(
        "{pair} at {frequency:.1f} Hz, z = {z:.1f}: together {greater:.0%} of the time in {more}, "
        "and {lesser:.0%} in {less}.",
        pair=pair,
        frequency=freq_hz,
        z=z,
        greater=greater,
        more=class_name(more_name),
        lesser=lesser,
        less=class_name(less_name),
    )
    return sentence if passes else " ".join([sentence, tr("It does not pass the test.")])


def link_in_full(link: Link, frame: ContrastFrame, channels: Sequence[str]) -> str:
    return pair_in_full(
        pair_name(link, channels),
        float(frame.freqs[link.row]),
        link.z,
        more=(frame.classes[link.more], link.shares[link.more]),
        less=(frame.classes[link.less], link.shares[link.less]),
        passes=link.passes,
    )


def key_html(frame: ContrastFrame) -> str:
    """Give each class's letter and name in its colour, its trials so far, and the cautions."""
    lines = []
    for kind, name in enumerate(map(class_name, frame.classes)):
        title = _coloured(f"{class_letter(kind)}: {name}", class_colour(kind).name())
        n_trials = retold(plural("{n} trial", "{n} trials", frame.findings.n_trials[kind]))
        count = f"({n_trials}, {frame.findings.seconds[kind]:.0f} s)".replace(" ", "\N{NBSP}")
        lines.append(f"{title} {_coloured(count, theme.MUTED)}")
    if frame.counted_runs:
        n_runs = len(frame.counted_runs)
        earlier = plural("With {n} earlier run.", "With {n} earlier runs.", n_runs)
        lines.append(_coloured(retold(earlier), theme.MUTED))
    if warnings := " ".join(map(retold, cautions(frame))):
        lines.append(_coloured(warnings, theme.WARNING))
    return _paragraph("<br>".join(lines))


def findings_html(frame: ContrastFrame, channels: Sequence[str]) -> str:
    """Give the verdict, the key, and a table of the strongest pairs."""
    parts = [_paragraph(f"<b>{html.escape(retold(verdict(frame)))}</b>"), key_html(frame)]
    if frame.findings.strongest:
        rows = [_headings(), *(_row(link, frame, channels) for link in frame.findings.strongest)]
        table = "".join(_element("tr", cells) for cells in rows)
        parts.append(_element("table", table, width="100%", cellspacing="0", style="margin-top:6"))
    return "".join(parts)


def _headings() -> str:
    """Give the cells that head the table. The time together has two columns."""
    n_columns = {tr("Pair"): 1, "Hz": 1, tr("Time together"): 2, tr("Passes"): 1}
    return "".join(
        _element("td", _coloured(heading, theme.MUTED), colspan=str(count))
        for heading, count in n_columns.items()
    )


def _row(link: Link, frame: ContrastFrame, channels: Sequence[str]) -> str:
    """Give the cells of a pair. The class in which it is together more comes first, in colour."""
    colour = theme.TEXT if link.passes else theme.MUTED
    greater, lesser = (
        f"{class_letter(kind)}\N{NBSP}{link.shares[kind]:.0%}" for kind in (link.more, link.less)
    )
    cells = [
        _coloured(pair_name(link, channels), colour),
        _coloured(f"{frame.freqs[link.row]:.1f}", colour),
        _coloured(greater, class_colour(link.more).name()),
        _coloured(lesser, theme.MUTED),
        _coloured(retold(_PASSES if link.passes else _NOT_YET), colour),
    ]
    return "".join(_element("td", cell) for cell in cells)


def _coloured(text: str, colour: str) -> str:
    return _element("font", html.escape(text), color=colour)


def _element(tag: str, markup: str, **attributes: str) -> str:
    written = [f'{name}="{value}"' for name, value in attributes.items()]
    return f"<{' '.join([tag, *written])}>{markup}</{tag}>"


def _paragraph(markup: str) -> str:
    return f"<p style='margin-top:0; margin-bottom:5px'>{markup}</p>"
