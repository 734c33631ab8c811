"""Mapping the epochs of recordings, and saving whole recordings' clusters."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from phasewell.errors import UserError, system_reason
from phasewell.files import check_destination, check_outputs
from phasewell.jobs.interface.front import Front
from phasewell.jobs.interface.request import Input
from phasewell.jobs.interface.results import with_failures
from phasewell.jobs.live.results import left_out_lines
from phasewell.jobs.maps.request import MapRequest
from phasewell.jobs.maps.result import Mapped
from phasewell.messages import Message, as_message, joined
from phasewell.setting_names import named

if TYPE_CHECKING:
    from phasewell.analysis.batch import Failure
    from phasewell.analysis.maps.group import GroupTest
    from phasewell.analysis.maps.plan import MapPlan, SubjectFiles
    from phasewell.analysis.maps.subjects import MappedSubject


@dataclass
class _Findings:
    """The parts of the result, which each step adds to."""

    fields: dict[str, Any] = field(default_factory=dict)
    lines: list[str] = field(default_factory=list)
    failures: list["Failure[object]"] = field(default_factory=list)


def map_epochs(request: MapRequest, front: Front) -> Mapped:
    """Map the phase clusters of recordings, and test a contrast between two classes."""
    from phasewell.analysis.batch import n_processes
    from phasewell.analysis.collection import find_recordings
    from phasewell.analysis.maps.plan import sort_by_subject
    from phasewell.recording.opening import path_of

    if not request.studies_epochs and not request.save:
        text = Message(
            "Say what to make: {report}, {browse} or {save}.",
            report=named("report", "OUT.html"),
            browse=named("browse"),
            save=named("save", "OUT.npz"),
        )
        raise UserError(text, setting="report")
    n_processes(request.jobs)  # Raises for a number that will not do.
    files = find_recordings(request.files)
    against = find_recordings(request.against) if request.against else []
    _check_outputs(request, [path_of(file) for file in (*files, *against)])
    if len(request.contrast) > 2:
        request = _with_whole_contrast(request, files)
    plan = request.plan()

    findings = _Findings()
    if request.studies_epochs:
        subjects = sort_by_subject(files, against, request.pool)
        if len(subjects) > 1:
            _compare_subjects([*files, *against], request, front)
        _study_epochs(subjects, plan, request, front, findings)
    if request.save:
        _save_archives([*files, *against], plan, request.save, request.jobs, front, findings)
    return Mapped.of(**findings.fields, **with_failures(front, findings.lines, findings.failures))


def _with_whole_contrast(request: MapRequest, files: Sequence[Input]) -> MapRequest:
    """Put the contrast's names together again, if they were split at commas within labels."""
    from phasewell.analysis.collection import open_each
    from phasewell.recording.event_names import whole_names

    recordings, _ = open_each(files, request.sfreq)
    return request.changed(contrast=tuple(whole_names(request.contrast, recordings)))


def _compare_subjects(files: Sequence[Input], request: MapRequest, front: Front) -> None:
    """Refuse the same samples under two subjects, who are then mapped and tested as two people."""
    from phasewell.analysis.collection import compare_subjects

    with front.progress() as show:
        progress = partial(show, Message("Comparing the recordings"))
        warnings = compare_subjects(files, request.sfreq, request.crop, progress)
    front.warn(warnings)


def _check_outputs(request: MapRequest, recordings: Sequence[Path]) -> None:
    """Refuse what could not be written, before any work is spent. Makes the figures' folder."""
    check_outputs(request.files_to_write(), recordings)
    distinct_names = {path.stem.casefold() for path in recordings}
    if request.save and len(distinct_names) < len(recordings):
        text = Message(
            "{save} names each archive after its file, and two have the same name.",
            save=named("save"),
        )
        raise UserError(text, setting="save")
    if request.figures:
        try:
            request.figures.mkdir(exist_ok=True)
        except OSError as error:
            raise UserError(
                Message(
                    "Cannot make the folder {folder}: {reason}. Choose another place.",
                    folder=request.figures,
                    reason=system_reason(error),
                )
            ) from error
        check_destination(request.figures / "figure.png")


def _study_epochs(
    subjects: Sequence["SubjectFiles"],
    plan: "MapPlan",
    request: MapRequest,
    front: Front,
    findings: _Findings,
) -> None:
    """Map and test each subject, test the group, and write the report or open the window."""
    if request.windowed:
        _prepare_window(len(subjects), request, front)
    mapped, failures = _map_each(subjects, plan, request, front)
    if not mapped:
        lead = Message("No subject could be mapped. {subject}: ", subject=failures[0].item)
        raise failures[0].error(lead)

    sentences = _tell_of_each(mapped, front, name_subjects=len(subjects) > 1)
    group = _test_group(mapped, request, front)
    remarks = sentences
    if group:
        sentences = [*sentences, *group.sentences()]
        verdicts = [
            joined([subject.subject.name, subject.sentences[0]], ": ") for subject in mapped
        ]
        remarks = [*group.sentences(), *verdicts]
    _write_report(mapped, failures, group, request)

    arrays = [_arrays_path(subject, request) for subject in mapped]
    findings.fields |= {
        "results": [
            subject.fields | {"arrays": path} for subject, path in zip(mapped, arrays, strict=True)
        ],
        "report": request.report,
        "figures": request.figures,
        "group_test": group.fields() if group else None,
        "remarks": remarks,
    }
    findings.lines += sentences
    findings.lines += [
        f"Saved {path}." for path in (request.report, *arrays, request.figures) if path
    ]
    findings.failures += failures
    findings.failures += [unread for subject in mapped for unread in subject.unread]

    first = mapped[0]
    if request.windowed and first.maps:
        front.windows.open_maps(first.maps, first.subject.name, request.screenshot, request.browse)


def _prepare_window(n_subjects: int, request: MapRequest, front: Front) -> None:
    if n_subjects > 1:
        text = Message(
            "The window shows one subject, and these are {count}. Give one's files, or add {pool}.",
            count=n_subjects,
            pool=named("pool"),
        )
        raise UserError(text, setting="pool")
    if request.browse and not front.windows.has_display():
        text = Message(
            "There is no display for {browse}. Use {report} or {screenshot}.",
            browse=named("browse"),
            report=named("report"),
            screenshot=named("screenshot"),
        )
        raise UserError(text, setting="browse")
    front.windows.start(on_screen=request.browse)


def _map_each(
    subjects: Sequence["SubjectFiles"], plan: "MapPlan", request: MapRequest, front: Front
) -> tuple[list["MappedSubject"], list["Failure[SubjectFiles]"]]:
    """Map each subject. Of several, one that fails is reported; a single one's error is raised."""
    from phasewell.analysis.batch import run_each, staging
    from phasewell.analysis.maps.garbage import collecting_later

    with collecting_later():
        from phasewell.analysis.maps.report import MOST_IN_FULL
        from phasewell.analysis.maps.subjects import MapOutputs, map_subject

    with ExitStack() as stack, front.progress() as show:
        # Files are written in a staging folder, and move into place only if all ends well.
        arrays = None
        if request.arrays:
            arrays = stack.enter_context(staging(request.arrays.parent)) / request.arrays.name
        figures = stack.enter_context(staging(request.figures)) if request.figures else None
        outputs = MapOutputs(
            page=request.report is not None,
            brief=len(subjects) > MOST_IN_FULL,
            arrays=arrays,
            figures=figures,
            figure_format=request.figure_format,
            several=len(subjects) > 1,
            keep=request.windowed,
        )
        work = partial(map_subject, plan, outputs)
        progress = partial(show, Message("Mapping"))
        if len(subjects) > 1:
            return run_each(work, subjects, request.jobs, progress)
        return [work(subjects[0], progress)], []


def _tell_of_each(
    mapped: Sequence["MappedSubject"], front: Front, name_subjects: bool
) -> list[str]:
    """Give each subject's warnings, and return the sentences on what was found."""
    from phasewell.analysis.maps.pair_findings import PLACES_CAN_MISLEAD

    if any(PLACES_CAN_MISLEAD in subject.fields["warnings"] for subject in mapped):
        front.warn([PLACES_CAN_MISLEAD])  # Once, since it is no one subject's.
    sentences: list[str] = []
    for subject in mapped:
        name = subject.subject.name if name_subjects else None
        told = {str(failure) for failure in subject.unread}  # These come with the failures.
        told.add(PLACES_CAN_MISLEAD)
        warnings = [text for text in subject.fields["warnings"] if text not in told]
        front.warn(joined([name, warning], ": ") for warning in warnings)
        sentences += [joined([name, sentence], ": ") for sentence in subject.sentences]
    return sentences


def _test_group(
    mapped: Sequence["MappedSubject"], request: MapRequest, front: Front
) -> "GroupTest | None":
    """Test the contrast across subjects, if there are two whose maps can be compared."""
    from phasewell.analysis.maps.group import group_test

    effects = [subject.effects for subject in mapped if subject.effects]
    if len(effects) < 2:
        return None
    try:
        return group_test(effects, request.permutations, request.seed)
    except UserError as error:
        front.warn([as_message(error)])
        return None


def _write_report(
    mapped: Sequence["MappedSubject"],
    failures: Sequence["Failure[SubjectFiles]"],
    group: "GroupTest | None",
    request: MapRequest,
) -> None:
    """Draw the group's figure, and put the pages together into the report if one is asked for."""
    from phasewell.analysis.maps.report import group_method, group_page, save_report

    pages = [subject.page for subject in mapped if subject.page]
    of_group = None
    if group and pages:
        figure = request.figures / f"group.{request.figure_format}" if request.figures else None
        of_group = group_page(group, figure)
    if not request.report:
        return
    if len({subject.methods for subject in mapped}) == 1:
        methods = [mapped[0].methods]
    else:
        methods = [f"{subject.subject}: {subject.methods}" for subject in mapped]
    if group:
        methods.append(group_method(group))
    verdicts: list[tuple[str, str]] = []
    verdicts += [(subject.subject.name, subject.sentences[0]) for subject in mapped]
    verdicts += [(failure.item.name, f"Left out. {failure.message}") for failure in failures]
    has_tss = any(subject.has_tss for subject in mapped)
    save_report(request.report, of_group, pages, verdicts, methods, has_tss)


def _arrays_path(subject: "MappedSubject", request: MapRequest) -> Path | None:
    if request.arrays and subject.arrays_name:
        return request.arrays.with_name(subject.arrays_name)
    return None


def _save_archives(
    files: Sequence[Input],
    plan: "MapPlan",
    target: Path,
    jobs: int,
    front: Front,
    findings: _Findings,
) -> None:
    """Save each file's clusters whole. Of several, each adds its name to the target's."""
    from phasewell.analysis.batch import run_each, staging
    from phasewell.analysis.cluster_file import save_archive

    several = len(files) > 1
    failures: Sequence[Failure[object]] = []
    with front.progress() as show:
        progress = partial(show, Message("Clustering"))
        if several:
            with staging(target.parent) as stage:
                work = partial(save_archive, plan, stage / target.name, several)
                saved, failures = run_each(work, files, jobs, progress)
        else:
            saved = [save_archive(plan, target, several, files[0], progress)]
    if not saved:
        raise failures[0].error(Message("No file could be saved. "))

    archives = []
    for archive in saved:
        path = target.with_name(archive.name)
        front.warn(archive.warnings)
        archives.append({"saved": path, **archive.fields})
        findings.lines.append(f"Saved {path}: {archive.contents}.")
        findings.lines += left_out_lines(archive.fields["left_out"])
    findings.fields |= {"archives": archives} if several else archives[0]
    findings.failures += failures
