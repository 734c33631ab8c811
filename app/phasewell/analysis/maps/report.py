"""The maps as one HTML page, with each figure also as a file if that is wanted."""

from collections.abc import Sequence
from pathlib import Path

from phasewell import citations
from phasewell.analysis import works
from phasewell.analysis.maps import findings
from phasewell.analysis.maps.agreement import variance_rows
from phasewell.analysis.maps.figures.plates import SMALL_PNG, Plate, group_plates, plates
from phasewell.analysis.maps.group import GroupTest
from phasewell.analysis.maps.methods import methods_table
from phasewell.analysis.maps.pair_findings import pair_sentences, pair_table, reference_cautions
from phasewell.analysis.maps.pairs import PairContrast
from phasewell.analysis.maps.results import Maps
from phasewell.dsp.tss import PAIRS
from phasewell.files import replacing
from phasewell.html_page import DPI, Page
from phasewell.progress import Share, unwatched

PRINT_DPI = 300
"""The resolution of a figure that is saved as a file."""

MOST_IN_FULL = 6
"""A report of more subjects is brief. At 1.3 MB each, this many can still be sent by mail."""

_N_RANKED = 16  # The table of channels lists this many of the strongest.
_CAVEAT = (
    "Channels also fall into phase through volume conduction and through the reference, and a "
    "change in power alone changes the clusters. A cluster does not show that regions communicate."
)
_BRIEF = (
    f"A report of more than {MOST_IN_FULL} subjects leaves out the figures of the TFL, power, "
    "ERPs, resultant length, TSS and TFT. A folder of figures has them all, and so has this "
    "subject's own report."
)
_BESIDE_PAIRS = (
    "Power and the weighted phase lag index (wPLI) describe, and are not tested here. If power "
    "changes at a pair's ends, a stronger or weaker rhythm may be all that differs. The wPLI "
    "runs from 0 to 1, and volume conduction alone leaves it near 0, since that has no lag."
)


def subject_page(
    maps: Maps, name: str, figures: Path | None, progress: Share = unwatched, *, brief: bool = False
) -> Page:
    """Make one subject's part of the report, and save its figures too if there is a path for them.

    `figures` is a path such as `out/S001.svg`, to whose stem each figure adds its name. A `brief`
    page shows only the essential figures, though all are saved.
    """
    page = Page(f"Maps of {name}")
    listed = plates(maps, maps.level, maps.study.summary)
    page.paragraph(findings.sentences(maps)[0], "lead")
    if maps.whole_epoch:
        _add_pairs(page, maps.whole_epoch, listed.pop(0), figures)
    for caution in findings.cautions(maps):
        page.warning(caution)
    page.paragraph(_CAVEAT, "note")
    page.heading("Settings")
    page.table(methods_table(maps))
    if maps.contrast:
        page.heading("When: the test by windows")
        for sentence in findings.window_sentences(maps):
            page.paragraph(sentence)
    ranks = findings.ranking(maps)
    if ranks:
        page.table(
            [_rank_row(rank) for rank in ranks[:_N_RANKED]],
            ("Channel", "Greatest score", "p", "Where", "Significant cells"),
        )
    _add_plates(page, listed, figures, progress, brief=brief)
    if brief:
        page.paragraph(_BRIEF, "note")
    if maps.agreement:
        page.heading("TSS variance by recording, in square radians")
        page.table(
            variance_rows(maps.study, maps.agreement), ("Recording", "Class", "Epochs", *PAIRS)
        )
    return page


def group_page(group: GroupTest, figures: Path | None) -> Page:
    """Make the report's part on the test across subjects. `figures` is as for `subject_page`."""
    page = Page("The group")
    of_pairs, *of_windows = group_plates(group)
    page.paragraph(group.pair_sentences()[0], "lead")
    _add_pairs(page, group.whole_epoch, of_pairs, figures)
    for caution in group.cautions():
        page.warning(caution)
    for reference in group.mean.references:
        for caution in reference_cautions(reference):
            page.warning(caution)
    page.paragraph(_CAVEAT, "note")
    page.heading("When: the tests by windows")
    for sentence in group.window_sentences():
        page.paragraph(sentence)
    _add_plates(page, of_windows, figures, unwatched)
    return page


def group_method(group: GroupTest) -> str:
    """Describe the test across subjects, for the report's methods."""
    return (
        f"Across {group.n_subjects} subjects, the differences in the pairs' shares were tested in "
        "the same way, by flipping the subjects' signs. Window by window, the differences in each "
        "channel's mean cluster size, and in its power in decibels, were each tested by Student's "
        f"t against the greatest |t| of {group.n_arrangements} arrangements of the subjects' signs."
    )


def save_report(
    path: Path,
    group: Page | None,
    pages: Sequence[Page],
    verdicts: Sequence[tuple[str, str]],
    methods: Sequence[str],
    has_tss: bool,
) -> None:
    """Join the pages into one file, which ends with the methods and the works to cite.

    `verdicts` has each subject's name and outcome, those that failed among them. If there are
    several, a table of them follows the `group`'s page.
    """
    if len(verdicts) > 1:
        report = Page(f"Maps of {len(verdicts)} subjects")
        if group:
            report.extend(group, titled=False)
            report.heading("Each subject alone")
        report.table(verdicts, ("Subject", "Result"))
        report.paragraph("Each p is for one subject, and does not allow for their number.", "note")
        for page in pages:
            report.extend(page)
    else:
        report = pages[0]
    cited = [citations.MCPS]
    if has_tss:
        cited.append(citations.TSS)
    works.add_methods(report, methods, cited, ())
    report.save(path)


def _add_pairs(page: Page, contrast: PairContrast, plate: Plate, figures: Path | None) -> None:
    """Add what a contrast opens with: which pairs differ, in words, on a head and in a table."""
    page.paragraph(" ".join(pair_sentences(contrast)))
    _add_plates(page, [plate], figures, unwatched)
    page.table(*pair_table(contrast), style="unbroken")
    page.paragraph(_BESIDE_PAIRS, "note")


def _rank_row(rank: findings.ChannelRank) -> tuple[object, ...]:
    where = f"{rank.freq_hz:.3g} Hz, {rank.start_s:.3g} to {rank.stop_s:.3g} s"
    return rank.channel, f"{rank.score:.1f}", f"{rank.p_value:.3g}", where, rank.significant_cells


def _add_plates(
    page: Page,
    listed: Sequence[Plate],
    figures: Path | None,
    progress: Share,
    *,
    brief: bool = False,
) -> None:
    """Draw each plate once, for the page and for its file, unless neither wants it."""
    for number, plate in enumerate(listed):
        progress(number / len(listed))
        is_shown = plate.is_essential or not brief
        formats: list[tuple[str, float]] = []
        if is_shown:
            formats.append((SMALL_PNG, DPI))
        if figures:
            formats.append((figures.suffix.removeprefix("."), PRINT_DPI))
        if not formats:
            continue
        pictures = plate.pictures(*formats)
        if is_shown:
            page.picture(pictures[0], plate.caption)
        if figures:
            with replacing(figures.with_stem(f"{figures.stem}-{plate.name}")) as file:
                file.write(pictures[-1])
