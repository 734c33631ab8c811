"""`phasewell maps`."""

import enum
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from phasewell.cli import batches, options, terminal
from phasewell.cli.display import has_display, start_qt
from phasewell.cli.driving import Result
from phasewell.errors import UserError
from phasewell.files import check_destination

if TYPE_CHECKING:
    from phasewell.analysis.batch import Failure
    from phasewell.analysis.cluster_file import ClusterJob
    from phasewell.analysis.maps.request import Request, Subject
    from phasewell.analysis.maps.subjects import Outcome


class Preset(enum.StrEnum):
    sensorimotor = "sensorimotor"
    music = "music"
    p300 = "p300"


class FigureFormat(enum.StrEnum):
    png = "png"
    svg = "svg"


@dataclass(frozen=True)
class EpochOptions:
    contrast: Annotated[
        str | None, Option(metavar="A,B", help="Two classes to test; T1+T2 pools events.")
    ] = None
    classes: Annotated[
        str | None, Option(metavar="A,B", help="Classes to map.  [default: the protocol's]")
    ] = None
    against: Annotated[
        list[Path] | None,
        Option(metavar="FILE", help="Contrast whole files with this one. Repeatable."),
    ] = None
    epoch: Annotated[
        tuple[float, float] | None, Option(metavar="START END", help="Seconds from each event.")
    ] = None
    group: Annotated[
        str | None, Option(metavar="A,B", help="For the resultant length and ERPs.  [default: all]")
    ] = None
    summary: options.Summary = None
    permutations: Annotated[int, Option(metavar="N", help="In the test.")] = 999
    seed: Annotated[int, Option(metavar="N", min=0, help="For drawing and permuting epochs.")] = 0
    pool: Annotated[bool, Option("--pool", help="Take all files as one subject's.")] = False


@dataclass(frozen=True)
class OutputOptions:
    save: Annotated[
        Path | None, Option(metavar="OUT.npz", help="Save every sample's clusters and TFT maps.")
    ] = None
    report: Annotated[Path | None, Option(metavar="OUT.html", help="Write a report.")] = None
    arrays: Annotated[
        Path | None, Option(metavar="OUT.npz", help="Save the numbers behind the report.")
    ] = None
    figures: Annotated[Path | None, Option(metavar="DIR", help="Save each figure here.")] = None
    figure_format: Annotated[FigureFormat, Option(case_sensitive=False)] = FigureFormat.png
    browse: Annotated[bool, Option("--browse", help="Open the maps in a window.")] = False
    screenshot: Annotated[
        Path | None, Option(metavar="OUT.png", help="Save a picture of that window.")
    ] = None

    @property
    def windowed(self) -> bool:
        return self.browse or self.screenshot is not None


def maps(
    files: Annotated[list[Path], Argument(metavar="FILE...", help="Recordings, or a BIDS folder.")],
    out: OutputOptions,
    epochs: EpochOptions,
    given: options.MapOptions,
    preset: Annotated[
        Preset, Option(case_sensitive=False, help="Defaults for band, cycles, window and r.")
    ] = Preset.sensorimotor,
    crop: options.Crop = None,
    sfreq: options.Sfreq = None,
    jobs: Annotated[int, Option(metavar="N", help="Subjects at a time; -1 for all cores.")] = 1,
    json: options.Json = False,
) -> None:
    """Map the phase clusters of recordings, and test a contrast between two classes."""
    from phasewell.analysis.batch import n_processes
    from phasewell.analysis.cluster_file import ClusterJob
    from phasewell.analysis.collection import find_recordings

    named = epochs.contrast is not None or epochs.classes is not None or epochs.against
    studied = named or out.report or out.arrays or out.figures or out.windowed
    if not (studied or out.save):
        raise UserError("Say what to make: --report OUT.html, --browse or --save OUT.npz.")
    jobs = n_processes(jobs)
    paths = find_recordings(files)
    against = find_recordings(epochs.against) if epochs.against else []
    _check_outputs(out, [*paths, *against])
    request = replace(_request(epochs, given, preset), crop_s=crop, sfreq=sfreq)
    fields: dict[str, Any] = {}
    lines: list[str] = []
    outcomes: list[Outcome] = []
    failures: list[Failure[object]] = []
    if studied:
        from phasewell.analysis.maps.request import sort_by_subject

        subjects = sort_by_subject(paths, against, epochs.pool)
        if out.windowed:
            _prepare_window(out, len(subjects))
        outcomes, failed = _study(subjects, replace(request, every_r=out.windowed), out, jobs)
        failures += [*failed, *(unread for outcome in outcomes for unread in outcome.unread)]
        fields, lines = _report(outcomes, failed, out)
    if out.save:
        job = ClusterJob(request.settings, request.channels, crop, sfreq)
        (saved, more), unsaved = _save(job, [*paths, *against], out.save, jobs)
        fields, lines, failures = saved | fields, lines + more, [*failures, *unsaved]
    batches.show_result(json, (fields, lines), failures)
    if out.windowed and (found := outcomes[0].maps):
        from phasewell.gui.map_browser import browse

        browse(found, outcomes[0].subject.name, out.screenshot, stay=out.browse)


def _request(epochs: EpochOptions, given: options.MapOptions, preset: Preset) -> "Request":
    from phasewell.analysis.maps.request import P300_EPOCH_S, PRESETS, Request

    if epochs.contrast is not None and epochs.classes is not None:
        raise UserError("--contrast already names the classes. Leave out --classes.")
    usual = PRESETS[preset]
    names = epochs.classes if epochs.contrast is None else epochs.contrast
    filled = replace(
        given,
        band=given.band or (usual.low_hz, usual.high_hz),
        cycles=usual.cycles if given.cycles is None else given.cycles,
        threshold=usual.threshold if given.threshold is None else given.threshold,
        window=usual.window_s if given.window is None else given.window,
    )
    filled.settings(1)  # Refuses impossible values once, and not for each file.
    classes = () if names is None else options.split_names(names, "--contrast or --classes")
    return Request(
        settings=filled.settings,
        classes=classes,
        must_contrast=epochs.contrast is not None or bool(epochs.against and classes),
        fixed_r=given.threshold is not None,
        epoch_s=epochs.epoch or (P300_EPOCH_S if preset == Preset.p300 else None),
        channels=given.channel_names,
        group=None if epochs.group is None else options.split_names(epochs.group, "--group"),
        summary=epochs.summary.value if epochs.summary else None,
        n_permutations=epochs.permutations,
        seed=epochs.seed,
    )


def _check_outputs(out: OutputOptions, recordings: Sequence[Path]) -> None:
    outputs = [
        ("--save", out.save, batches.NPZ),
        ("--arrays", out.arrays, batches.NPZ),
        ("--report", out.report, batches.HTML),
        ("--screenshot", out.screenshot, batches.PNG),
    ]
    batches.check_outputs(outputs, recordings)
    if out.save and len({path.stem.casefold() for path in recordings}) < len(recordings):
        raise UserError("--save names each archive after its file, and two have the same name.")
    if out.figures:
        try:
            out.figures.mkdir(exist_ok=True)
        except OSError as error:
            raise UserError(
                f"Cannot make the folder {out.figures}: {error.strerror}. Choose another place."
            ) from error
        check_destination(out.figures / "figure.png")


def _prepare_window(out: OutputOptions, n_subjects: int) -> None:
    if n_subjects > 1:
        raise UserError(
            f"The window shows one subject, and these are {n_subjects}. Give one's files, or "
            "add --pool."
        )
    if out.browse and not has_display():
        raise UserError("There is no display for --browse. Use --report or --screenshot.")
    start_qt(options.RunOptions(headless=not out.browse))


def _study(
    subjects: Sequence["Subject"], request: "Request", out: OutputOptions, jobs: int
) -> tuple[list["Outcome"], list["Failure[Subject]"]]:
    from phasewell.analysis.batch import run_each, staging
    from phasewell.analysis.maps.subjects import Outputs, map_subject

    several = len(subjects) > 1
    with ExitStack() as stack, terminal.progress() as show:
        arrays = out.arrays and stack.enter_context(staging(out.arrays.parent)) / out.arrays.name
        figures = out.figures and stack.enter_context(staging(out.figures))
        outputs = Outputs(
            bool(out.report), arrays, figures, out.figure_format.value, several, out.windowed
        )
        work, progress = partial(map_subject, request, outputs), partial(show, "Mapping")
        if not several:
            return [work(subjects[0], progress)], []
        outcomes, failures = run_each(work, subjects, jobs, progress)
    if not outcomes:
        raise failures[0].error(f"No subject could be mapped. {failures[0].item}: ")
    return outcomes, failures


def _report(
    outcomes: Sequence["Outcome"], failures: Sequence["Failure[Subject]"], out: OutputOptions
) -> Result:
    from phasewell.analysis.maps.report import save_report

    lines, results = [], []
    for outcome in outcomes:
        whose = f"{outcome.subject}: " if len(outcomes) + len(failures) > 1 else ""
        unread = set(map(str, outcome.unread))  # They are told of with the other failures.
        terminal.warn(whose + text for text in outcome.fields["warnings"] if text not in unread)
        lines += [whose + sentence for sentence in outcome.sentences]
        arrays = out.arrays and outcome.arrays_name and out.arrays.with_name(outcome.arrays_name)
        results.append(outcome.fields | {"arrays": arrays and str(arrays)})
    if out.report:
        verdicts = [(outcome.subject.name, outcome.sentences[0]) for outcome in outcomes]
        verdicts += [(failure.item.name, f"Left out. {failure.message}") for failure in failures]
        save_report(out.report, [outcome.page for outcome in outcomes if outcome.page], verdicts)
    written = [out.report, *(result["arrays"] for result in results), out.figures]
    fields = {
        "results": results,
        "report": out.report and str(out.report),
        "figures": out.figures and str(out.figures),
    }
    return fields, lines + [f"Saved {path}." for path in written if path]


def _save(
    job: "ClusterJob", paths: Sequence[Path], target: Path, jobs: int
) -> tuple[Result, list["Failure[Path]"]]:
    from phasewell.analysis.batch import run_each, staging

    failures: list[Failure[Path]] = []
    with terminal.progress() as show:
        progress = partial(show, "Clustering")
        if len(paths) == 1:
            saved = [job.save(paths[0], target, progress)]
        else:
            with staging(target.parent) as stage:
                work = partial(job.save_beside, stage / target.name)
                saved, failures = run_each(work, paths, jobs, progress)
    if not saved:
        raise failures[0].error("No file could be saved. ")
    archives, lines = [], []
    for one in saved:
        terminal.warn(one.warnings)
        archives.append({"saved": str(path := target.with_name(one.name)), **one.fields})
        lines += [
            f"Saved {path}: {one.contents}.",
            *terminal.left_out_lines(one.fields["left_out"]),
        ]
    return (archives[0] if len(paths) == 1 else {"archives": archives}, lines), failures
