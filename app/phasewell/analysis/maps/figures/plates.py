"""The list of a subject's figures, with titles and captions, for the report and the browser."""

import io
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import matplotlib
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from phasewell.analysis.maps.figures import curve_figures, grid_figures
from phasewell.analysis.maps.figures.channel_figure import by_channel
from phasewell.analysis.maps.figures.pair_figure import pairs_on_head
from phasewell.analysis.maps.findings import run_remark
from phasewell.analysis.maps.garbage import collecting_later
from phasewell.analysis.maps.group import GroupTest
from phasewell.analysis.maps.methods import reference_words
from phasewell.analysis.maps.pairs import PairContrast
from phasewell.analysis.maps.results import Maps
from phasewell.analysis.maps.spool import BASELINE_S
from phasewell.analysis.maps.study import Study
from phasewell.analysis.scalp_regions import HOW_TO_READ
from phasewell.dsp.chain import Summary
from phasewell.errors import listing
from phasewell.messages import Message, joined
from phasewell.setting_names import named

SMALL_PNG = "small png"
"""A format for `Plate.pictures`: a PNG of 256 colours, which takes a third of the room."""

_STYLE: Any = {
    "text.parse_math": False,  # A dollar in a name is no formula.
    "text.usetex": False,
    "axes.titley": 1.0,  # Finding a place for each title would take a tenth of the time.
}
_SIMULATED_PREFIX = "SIMULATED DATA; "
_CONFOUNDED_SUFFIX = "; confounded with run"


@dataclass(frozen=True)
class Plate:
    """A figure that is yet to be drawn, with the words that go with it."""

    name: str
    """A short name that is fit for a file."""
    title: Message
    detail: str
    """A subtitle, which appears only in the figure itself."""
    caption: Message
    draw: Callable[[], Figure]
    """Draws the figure, without its title and subtitle."""
    is_essential: bool = False
    """Whether even a brief report has it: it shows a test or an iTFT, or was asked for by name."""
    follows_r: bool = False
    """Whether the figure depends on the threshold that its plate was made for."""
    follows_summary: bool = False
    """Whether it depends on the summary."""

    def pictures(self, *wanted: tuple[str, float]) -> list[bytes]:
        """Draw the figure, and give its file for each format and resolution in dots an inch."""
        with matplotlib.rc_context(_STYLE), collecting_later(), warnings.catch_warnings():
            # A letter that the font lacks is no cause for alarm.
            warnings.filterwarnings("ignore", "Glyph .* missing")
            figure = self.draw()
            width_in, height_in = figure.get_size_inches()
            left = 0.12 / width_in
            figure.text(left, 1 - 0.25 / height_in, self.title, weight="bold", fontsize=11)
            figure.text(left, 1 - 0.45 / height_in, self.detail, color="#55606e", fontsize=9)
            return [_file_of(figure, file_format, dpi) for file_format, dpi in wanted]


def plates(maps: Maps, level: int, summary: Summary) -> list[Plate]:
    """List a subject's figures at one threshold and with one summary, in the report's order."""
    listed = [
        *_pair_plates(maps),
        *_test_plates(maps, level),
        *_cluster_plates(maps, level, summary),
        *_power_plates(maps),
        *_channel_plates(maps, level, summary),
        _erp_plate(maps),
        _resultant_plate(maps),
        *_tss_plates(maps),
        *_trial_plates(maps.study),
        _tft_plate(maps, level, summary),
    ]
    if maps.study.simulated:
        return [replace(plate, detail=_SIMULATED_PREFIX + plate.detail) for plate in listed]
    return listed


def group_plates(group: GroupTest) -> list[Plate]:
    """List the figures of the test across subjects: its pairs, and then one for each measure."""
    source = f"{group.n_subjects} subjects"
    listed = [
        _pair_plate(group.whole_epoch, source, listing(group.mean.references)),
        *(_group_plate(group, measure) for measure in group.t),
    ]
    if group.mean.confounded:
        listed = [replace(plate, detail=plate.detail + _CONFOUNDED_SUFFIX) for plate in listed]
    if group.mean.simulated:
        listed = [replace(plate, detail=_SIMULATED_PREFIX + plate.detail) for plate in listed]
    return listed


def _file_of(figure: Figure, file_format: str, dpi: float) -> bytes:
    file = io.BytesIO()
    if file_format == SMALL_PNG:
        _in_few_colours(figure, dpi).save(file, format="png", compress_level=4)
    elif file_format == "png":
        # Packing a PNG harder takes much longer, and gains little.
        figure.savefig(file, format="png", dpi=dpi, pil_kwargs={"compress_level": 2})
    else:
        figure.savefig(file, format=file_format, dpi=dpi)
    return file.getvalue()


def _in_few_colours(figure: Figure, dpi: float) -> Image.Image:
    """Draw a figure with a palette of the 256 colours that suit it."""
    usual_dpi = figure.dpi
    figure.set_dpi(dpi)
    canvas: Any = FigureCanvasAgg(figure)
    pixels, size = canvas.print_to_buffer()
    figure.set_dpi(usual_dpi)
    image = Image.frombytes("RGB", size, pixels, "raw", "RGBX")
    image = image.quantize(method=Image.Quantize.FASTOCTREE)
    # The paper's white has been averaged with the palest tints, and would show against the page.
    palette = image.getpalette() or []
    paper = 3 * image.crop((0, 0, 1, 1)).tobytes()[0]
    palette[paper : paper + 3] = 255, 255, 255
    image.putpalette(palette)
    return image


def _pair_plates(maps: Maps) -> Iterator[Plate]:
    if maps.whole_epoch:
        study = maps.study
        source = (
            f"{_epochs_detail(study.n_tested)} of each, {study.start_s:.3g} to {study.stop_s:.3g} s"
        )
        plate = _pair_plate(maps.whole_epoch, source, study.settings.reference)
        yield _with_run_caution(plate, study)


def _pair_plate(contrast: PairContrast, source: str, reference: str) -> Plate:
    first, second = contrast.classes
    return Plate(
        name="pairs",
        title=Message("Strongest pairs: {first} against {second}", first=first, second=second),
        detail=f"{source}, {reference_words(reference)}, r = {contrast.threshold:g}",
        caption=Message(
            "The pairs whose time in one cluster differs most surely, seen from above. On the "
            "right is each difference with its 95% interval. Both the test and the intervals allow "
            "for the search over all pairs and frequencies."
        ),
        draw=partial(pairs_on_head, contrast),
        is_essential=True,
    )


def _test_plates(maps: Maps, level: int) -> Iterator[Plate]:
    if maps.contrast is None:
        return
    study = maps.study
    first, second = study.classes
    outcome = Plate(
        name="test",
        title=Message("Test by windows"),
        detail=f"{first} against {second}",
        caption=Message(
            "The greatest score anywhere, with true and with permuted labels; the same for each r; "
            "and the channels that score highest. The dotted line allows for the whole search."
        ),
        draw=partial(curve_figures.outcome, study, maps.contrast, level),
        follows_r=True,
        is_essential=True,
    )
    yield _with_run_caution(outcome, study)
    scores = Plate(
        name="scores",
        title=Message("Contrast: {first} against {second}", first=first, second=second),
        detail=_r_detail(study, level),
        caption=Message(
            "How far each channel's partners differ between the classes, in standard deviations "
            "of the permutations. Ringed dots are significant, allowing for the whole search."
        ),
        draw=partial(grid_figures.scores, study, maps.contrast, level),
        follows_r=True,
        is_essential=True,
    )
    yield _with_run_caution(scores, study)


def _cluster_plates(maps: Maps, level: int, summary: Summary) -> Iterator[Plate]:
    study = maps.study
    detail = f"{summary}, {_r_detail(study, level)}"
    for kind, name in enumerate(study.classes):
        yield Plate(
            name=f"itft-{kind + 1}",
            title=Message("iTFT: {name}", name=name),
            detail=f"{detail}, {_epochs_detail(study.n_itft)}",
            caption=joined([Message("The clusters that the epochs have in common."), HOW_TO_READ]),
            draw=partial(grid_figures.itft, maps, kind, level, summary),
            follows_r=True,
            follows_summary=True,
            is_essential=True,
        )
    if maps.contrast:
        first, second = study.classes
        tfl = Plate(
            name="tfl",
            title=Message("TFL: {first} against {second}", first=first, second=second),
            detail=detail,
            caption=Message(
                "The number of channels by which each channel's two iTFT labels differ. It "
                "describes and does not test: noise alone gives differences."
            ),
            draw=partial(grid_figures.tfl, maps, level, summary),
            follows_r=True,
            follows_summary=True,
        )
        yield _with_run_caution(tfl, study)


def _power_plates(maps: Maps) -> Iterator[Plate]:
    study = maps.study
    for kind, name in enumerate(study.classes):
        yield Plate(
            name=f"tf-{kind + 1}",
            title=Message("TF: {name}", name=name),
            detail=f"mean power, {_epochs_detail(study.n_used[kind])}",
            caption=Message(
                "Against each channel's mean at that frequency, over all windows and classes."
            ),
            draw=partial(grid_figures.power, maps, kind),
        )
    if maps.wilcoxon:
        first, second = study.classes
        wilcoxon = Plate(
            name="wilcoxon",
            title=Message("Wilcoxon: {first} against {second}", first=first, second=second),
            detail="rank-sum test of power",
            caption=Message(
                "Red means more power in {first}, and blue in {second}. Ringed dots pass "
                "false-discovery control over all the dots.",
                first=first,
                second=second,
            ),
            draw=partial(grid_figures.wilcoxon, study, maps.wilcoxon),
        )
        yield _with_run_caution(wilcoxon, study)


def _channel_plates(maps: Maps, level: int, summary: Summary) -> Iterator[Plate]:
    study = maps.study
    for channel in study.by_channel:
        plate = Plate(
            name=f"channel-{channel + 1}",
            title=Message("Channel {name}", name=study.channels[channel]),
            detail=f"{summary}, {_r_detail(study, level)}",
            caption=Message(
                "One channel's cells of the maps above. False discoveries are controlled over all "
                "channels."
            ),
            draw=partial(by_channel, maps, channel, level, summary),
            follows_r=True,
            follows_summary=True,
            is_essential=True,
        )
        yield _with_run_caution(plate, study)


def _erp_plate(maps: Maps) -> Plate:
    return Plate(
        name="erp",
        title=Message("ERP averages"),
        detail=f"unfiltered, {reference_words(maps.study.settings.reference)}",
        caption=Message(
            "Mean and standard error, less the mean of the {baseline_s:g} s before the event (or "
            "before an epoch that starts later). Of more than {most} channels, those that differ "
            "most are shown; {setting} chooses others.",
            baseline_s=BASELINE_S,
            most=curve_figures.N_ERP_CHANNELS,
            setting=named("group"),
        ),
        draw=partial(curve_figures.erp, maps),
    )


def _resultant_plate(maps: Maps) -> Plate:
    study = maps.study
    detail = "all channels"
    if len(study.group) != len(study.channels):
        detail = listing((study.channels[channel] for channel in study.group), 10)
    return Plate(
        name="resultant",
        title=Message("Resultant length"),
        detail=detail,
        caption=Message(
            "The length of the group's mean phasor, averaged over epochs: 1 if all are in phase."
        ),
        draw=partial(curve_figures.resultant, maps),
    )


def _tss_plates(maps: Maps) -> Iterator[Plate]:
    study = maps.study
    agreement = maps.agreement
    if agreement is None:
        return
    yield Plate(
        name="tss",
        title=Message("TSS phase differences"),
        detail="C3, FCz and C4, less their median",
        caption=Message(
            "Above, the mean absolute phase difference at each bin; the dotted line is the "
            "published tolerance. Below, each epoch's variance of the signed difference."
        ),
        draw=partial(curve_figures.tss, study, agreement),
    )
    if len(agreement.sittings) < 2:
        return
    sittings = listing(f"{number} {name}" for number, name in enumerate(agreement.sittings, 1))
    for kind, name in enumerate(study.classes):
        yield Plate(
            name=f"tss-sittings-{kind + 1}",
            title=Message("TSS by sitting: {name}", name=name),
            detail=_epochs_detail(study.n_used[kind]),
            caption=Message(
                "Above, each sitting's mean absolute phase difference. Below, in the same colours, "
                "each epoch's variance and their mean. The sittings are: {sittings}.",
                sittings=sittings,
            ),
            draw=partial(curve_figures.tss_sittings, study, agreement, kind),
        )


def _trial_plates(study: Study) -> Iterator[Plate]:
    trial = study.plan.trial
    if not trial:
        return
    cut = sorted(study.cuts)[trial - 1]  # Trials count in the order of time, whatever their class.
    yield Plate(
        name="tss-trial",
        title=Message("TSS of trial {trial}: {name}", trial=trial, name=study.classes[cut.kind]),
        detail=f"{study.runs[cut.run].recording.path.name}, from {cut.start / study.sfreq:.1f} s",
        caption=Message(
            "The signed phase difference at each bin. The band is the published tolerance."
        ),
        draw=partial(curve_figures.tss_trial, study, cut),
        is_essential=True,
    )


def _tft_plate(maps: Maps, level: int, summary: Summary) -> Plate:
    study = maps.study
    return Plate(
        name="tft",
        title=Message("TFT: {file}", file=study.runs[0].recording.path.name),
        detail=f"{summary}, {_r_detail(study, level)}",
        caption=Message("The first recording from where all the wavelets fit, with no averaging."),
        draw=partial(grid_figures.tft, maps, level, summary),
        follows_r=True,
        follows_summary=True,
    )


def _group_plate(group: GroupTest, measure: str) -> Plate:
    first, second = group.mean.classes
    if measure == "cluster_size":
        title = Message("Group: cluster size")
        colours = Message(
            "Red means greater cluster size in {first}, and blue in {second}.",
            first=first,
            second=second,
        )
    else:
        title = Message("Group: power")
        colours = Message(
            "Red means greater power in {first}, and blue in {second}.", first=first, second=second
        )
    rings = Message("Ringed dots are significant across subjects, allowing for the whole search.")

    detail = f"{group.n_subjects} subjects"
    r = group.fields()[measure]["threshold"]
    if r is not None:
        detail += f", r = {r}"
    return Plate(
        name=measure,
        title=title,
        detail=detail,
        caption=joined([colours, rings]),
        draw=partial(grid_figures.group, group, measure),
    )


def _with_run_caution(plate: Plate, study: Study) -> Plate:
    """Make a plate that compares the classes say so if class goes with run."""
    detail = plate.detail + _CONFOUNDED_SUFFIX if study.confounded else plate.detail
    return replace(plate, detail=detail, caption=joined([plate.caption, run_remark(study)]))


def _r_detail(study: Study, level: int) -> str:
    return f"r = {study.thresholds[level]:g}"


def _epochs_detail(n_epochs: int) -> str:
    return "1 epoch" if n_epochs == 1 else f"{n_epochs} epochs"
