"""Making one subject's maps, from files to outputs. Each subject may have a process of its own."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from phasewell.analysis.batch import Failure
from phasewell.analysis.collection import open_each, used_together
from phasewell.analysis.maps import findings
from phasewell.analysis.maps.archive import save_arrays
from phasewell.analysis.maps.design import plan_study
from phasewell.analysis.maps.garbage import collecting_later
from phasewell.analysis.maps.group import Effects, effects_of
from phasewell.analysis.maps.methods import methods_paragraph
from phasewell.analysis.maps.plan import MapPlan, SubjectFiles
from phasewell.analysis.maps.report import subject_page
from phasewell.analysis.maps.results import Maps, compute_maps
from phasewell.html_page import Page
from phasewell.messages import Message
from phasewell.progress import Share, part, unwatched
from phasewell.recording.opening import Input


@dataclass(frozen=True)
class MapOutputs:
    """What is to be made of each subject's maps, besides the findings."""

    page: bool = False
    """Whether to make a page for the report."""
    brief: bool = False
    """Whether that page has only the essential figures."""
    arrays: Path | None = None
    """The file for the numbers behind the figures."""
    figures: Path | None = None
    """The folder for the figures' files."""
    figure_format: str = "png"
    several: bool = False
    """Whether there are several subjects. Each then adds its name to that of `arrays`."""
    keep: bool = False
    """Whether to return the maps themselves."""


@dataclass(frozen=True)
class MappedSubject:
    """What comes back from mapping one subject. Whatever the outputs did not call for is None."""

    subject: SubjectFiles
    fields: dict[str, Any]
    sentences: list[Message]
    """The findings, with the verdict first."""
    unread: list[Failure[Input]]
    """The subject's files that could not be opened."""
    arrays_name: str | None
    page: Page | None
    maps: Maps | None
    effects: Effects | None
    """The subject's share in the group test."""
    methods: str
    has_tss: bool


def map_subject(
    plan: MapPlan, outputs: MapOutputs, subject: SubjectFiles, progress: Share = unwatched
) -> MappedSubject:
    """Open a subject's files, compute the maps, and make the outputs."""
    recordings, unread = open_each(subject.files, plan.sfreq)
    against, unread_against = open_each(subject.against, plan.sfreq)
    counted = used_together([recordings, against], plan.crop_s, lambda _: progress(0))
    recordings, against = counted.sides
    unread += unread_against
    warnings = [*(failure.text for failure in unread), *counted.warnings]
    study = plan_study(recordings, against, plan, warnings)

    draws_figures = outputs.page or outputs.figures is not None
    n_steps = 2 if draws_figures else 1
    maps = compute_maps(study, plan.n_permutations, plan.seed, part(progress, 0, n_steps))

    stem = re.sub(r"[^\w-]+", "_", subject.name)  # The subject's name, made fit for a file.
    arrays = outputs.arrays
    if arrays:
        if outputs.several:
            arrays = arrays.with_stem(f"{arrays.stem}-{stem}")
        save_arrays(maps, arrays)
    page = None
    if draws_figures:
        figures = outputs.figures / f"{stem}.{outputs.figure_format}" if outputs.figures else None
        with collecting_later():
            page = subject_page(
                maps, subject.name, figures, part(progress, 1, n_steps), brief=outputs.brief
            )
    return MappedSubject(
        subject=subject,
        fields={"subject": subject.name, **findings.fields(maps)},
        sentences=findings.sentences(maps),
        unread=unread,
        arrays_name=arrays.name if arrays else None,
        page=page,
        maps=maps if outputs.keep else None,
        effects=effects_of(maps) if outputs.several else None,
        methods=methods_paragraph(maps),
        has_tss=maps.agreement is not None,
    )
