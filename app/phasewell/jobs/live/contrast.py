"""The running contrast as a job sees it: what it compares, what it starts with, what it found."""

from collections.abc import Sequence
from dataclasses import replace

from phasewell.dsp.maps.running.contrast import Link
from phasewell.engine.session.view import View
from phasewell.engine.threads.contrast.past import Past, PastRun
from phasewell.engine.threads.contrast.stage import ContrastFrame
from phasewell.engine.threads.contrast.trials import OTHER_PHASES
from phasewell.engine.threads.contrast.wording import cautions, pair_name, verdict
from phasewell.errors import UserError, about, listing
from phasewell.jobs.live.results import ContrastLink, ContrastRecord
from phasewell.messages import Message
from phasewell.recording.base import Recording
from phasewell.recording.event_names import (
    all_events_named,
    classes_in,
    events_named,
    is_named,
    whole_names,
)
from phasewell.recording.player import Player
from phasewell.recording.sameness.counting import check_distinct
from phasewell.setting_names import named
from phasewell.stream import Source

_MOST_CLASSES = 6
_MOST_PAIRS_DESCRIBED = 3


@about("contrast")
def checked_contrast(
    names: tuple[str, ...], source: Source, earlier: Sequence[Recording] = ()
) -> tuple[str, ...]:
    """Return the names of the classes, or refuse those that cannot be contrasted.

    A file, or the `earlier` ones, must have their events. What a device will send is not known yet.
    """
    recordings = [*earlier, source.recording] if isinstance(source, Player) else []
    names = tuple(whole_names(names, recordings))
    distinct = {name.casefold() for name in names}
    if len(names) > _MOST_CLASSES or len(distinct) < len(names):
        raise UserError(
            Message(
                "{contrast} takes up to {most} names, each once.",
                contrast=named("contrast"),
                most=_MOST_CLASSES,
            )
        )
    if not recordings:
        return names
    events = all_events_named(names, recordings)
    if earlier and any(event.files for event in events):
        raise UserError(
            Message("The running contrast cannot choose files with @. Name the events alone.")
        )
    for recording in recordings:
        classes_in(recording, events)  # Raises if an event would be in two classes.
    return tuple(_by_its_labels(name, recordings) for name in names)


def protocol_contrast(classes: tuple[str, ...]) -> tuple[str, ...]:
    """Return what a sitting contrasts, given its protocol's classes.

    A lone class is set against the other phases of the trials. All other time would not do, since
    that holds the breaks and the electrode check.
    """
    if len(classes) == 1:
        return (*classes, OTHER_PHASES)
    return classes[:_MOST_CLASSES]


@about("after")
def past_of_file(player: Player, earlier: Sequence[Recording], channels: Sequence[str]) -> Past:
    """Return the past of a file that is played: the `earlier` runs, and then its own first part.

    So neither a move within the file nor a change of the settings loses a trial. Raises if an
    earlier run is given twice, or lacks one of the mapped `channels`.
    """
    played = replace(player.recording, info=player.info)  # A rig may have renamed its channels.
    if earlier:
        check_distinct([*earlier, played])
    for recording in earlier:
        recording.info.pick(channels)

    def runs_before(sample: int) -> list[PastRun]:
        runs = [_opened_run(recording) for recording in earlier]
        if sample > player.span.start:
            runs.append(_opened_run(played, range(player.span.start, sample)))
        return runs

    return runs_before


def contrast_result(view: View) -> tuple[list[str], dict[str, object]]:
    """Return the contrast's lines for a terminal, and its fields. With no contrast, it has none."""
    frame = view.contrast
    if frame is None:
        return [], {}
    findings = frame.findings
    warnings = cautions(frame)
    record = ContrastRecord(
        classes=list(frame.classes),
        n_trials=list(findings.n_trials),
        seconds=list(findings.seconds),
        classes_differ=findings.classes_differ,
        pairs=[_record_of(link, frame, view.channels) for link in findings.strongest],
        earlier_runs=list(frame.counted_runs),
        verdict=verdict(frame),
        warnings=[*warnings],
    )
    links = [_record_of(link, frame, view.channels) for link in findings.links]
    return [*_lines(frame, view.channels), *warnings], {"links": links, "contrast": record}


def _by_its_labels(name: str, recordings: Sequence[Recording]) -> str:
    """Spell out a name that means its events by their codes, which a live stage cannot look up."""
    labels = [event.label for event in events_named(name, recordings)]
    if all(is_named(label, name) for label in labels):
        return name
    title = name.rpartition("=")[0] or name
    return f"{title}={'+'.join(labels)}"


def _opened_run(recording: Recording, span: range | None = None) -> PastRun:
    return PastRun(recording.path.name, lambda: recording, span)


def _record_of(link: Link, frame: ContrastFrame, channels: Sequence[str]) -> ContrastLink:
    return ContrastLink(
        channels=[channels[channel] for channel in link.channels],
        freq_hz=float(frame.freqs[link.row]),
        z=link.z,
        more_in=frame.classes[link.more],
        less_in=frame.classes[link.less],
        shares=list(link.shares),
        passes=link.passes,
    )


def _lines(frame: ContrastFrame, channels: Sequence[str]) -> list[str]:
    findings = frame.findings
    seconds_by_class = zip(frame.classes, findings.seconds, strict=True)
    classes = " and ".join(f"{name} ({seconds:.0f} s)" for name, seconds in seconds_by_class)
    count = "1 link" if len(findings.links) == 1 else f"{len(findings.links)} links"
    n_trials = " and ".join(map(str, findings.n_trials))
    lines = [f"Contrast of {classes}: {count}.", f"  Trials: {n_trials}. {verdict(frame)}"]
    if frame.counted_runs:
        lines.append(f"  It includes {listing(frame.counted_runs)}.")
    for link in findings.strongest[:_MOST_PAIRS_DESCRIBED]:
        line = (
            f"  {pair_name(link, channels)} at {frame.freqs[link.row]:.1f} Hz, z = {link.z:.1f}: "
            f"together more in {frame.classes[link.more]} than in {frame.classes[link.less]}, "
            f"{link.shares[link.more]:.0%} against {link.shares[link.less]:.0%}"
        )
        lines.append(line if link.passes else f"{line} (does not pass)")
    return lines
