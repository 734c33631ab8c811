"""The steps of a sitting: prepare it, open its source, wire its parts, run it, and report."""

import secrets
from collections.abc import Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from functools import cached_property, partial

from phasewell.engine.devices.rig import Rig
from phasewell.engine.devices.sources import SIMULATOR, find_rig, open_source
from phasewell.engine.session.session import Session
from phasewell.errors import UserError, about
from phasewell.experiment.protocol.description import length_text
from phasewell.experiment.protocol.file import Choices, Protocol, find_protocol, parse_options
from phasewell.experiment.protocol.timeline import RunPlan
from phasewell.experiment.sitting.apparatus import Apparatus
from phasewell.experiment.sitting.closed_loop import ClosedLoop
from phasewell.experiment.sitting.feedback_checks import check_feedback
from phasewell.experiment.sitting.kept_protocol import kept_protocol
from phasewell.experiment.sitting.presenter import Display
from phasewell.experiment.sitting.scheduler import Scheduler
from phasewell.jobs.interface.front import Front, Panels
from phasewell.jobs.live.contrast import protocol_contrast
from phasewell.jobs.live.electrode_check import UnaskedCheck
from phasewell.jobs.live.getting_ready import get_ready, on_screen
from phasewell.jobs.live.guarding import guarding
from phasewell.jobs.live.loop import drive, is_scripted
from phasewell.jobs.live.results import Conducted
from phasewell.jobs.live.setup import make_session, outputs_for, run_details
from phasewell.jobs.live.sitting.bad_channels import (
    MarkKeeper,
    earlier_marks_warning,
    marks_to_begin_with,
)
from phasewell.jobs.live.sitting.decoder_training import DecoderTrainer
from phasewell.jobs.live.sitting.differences import check_same_source
from phasewell.jobs.live.sitting.ending import sitting_result, train_on_sitting
from phasewell.jobs.live.sitting.models import SittingModels, load_models, models_by_kind
from phasewell.jobs.live.sitting.participant import facts_to_store
from phasewell.jobs.live.sitting.past_runs import past_of_sitting
from phasewell.jobs.live.sitting.resuming import StartingPoint, runs_to_resume, starting_point
from phasewell.jobs.live.sitting.scheduled_work import ScheduledWork
from phasewell.jobs.live.sitting.spoiled_report import with_spoiled_trials
from phasewell.jobs.settings.sitting import SittingRequest
from phasewell.messages import Message
from phasewell.recording.bids.layout import Destination
from phasewell.recording.bids.writer import RunDetails, check_room
from phasewell.setting_names import named
from phasewell.stream import Source
from phasewell.switch.controls import Controls

_N_DRAWN_SEEDS = 1_000_000
"""A seed that is drawn is short enough to be typed again."""


@dataclass(frozen=True)
class _Prepared:
    """All that is settled about a sitting before any device is opened."""

    request: SittingRequest
    rig: Rig
    destination: Destination
    start: StartingPoint
    apparatus: Apparatus
    models: SittingModels
    trainer: DecoderTrainer

    @property
    def protocol(self) -> Protocol:
        return self.start.protocol

    @cached_property
    def runs_to_play(self) -> list[RunPlan]:
        slots = self.start.sitting.state.slots[self.start.position :]
        return [self.protocol.plan(slot) for slot in slots]


def open_protocol(request: SittingRequest) -> Protocol:
    """Read the request's protocol, and plan it for the request's seed, options and models."""
    seed = secrets.randbelow(_N_DRAWN_SEEDS) if request.seed is None else request.seed
    options = parse_options(request.set)
    models = models_by_kind(request)
    choices = Choices(
        seed=seed,
        language=request.language,
        options=options,
        session=request.session.removeprefix("ses-") if request.session else request.session,
        model="decoder" in models,
        switch="switch" in models,
        guard=request.guard_per_hour() is not None,
    )
    with about("protocol"):
        path = find_protocol(request.protocol)
        return kept_protocol(path, choices, runs_to_resume(path, request))


def conduct(
    protocol: Protocol, request: SittingRequest, front: Front, needed_channels: Sequence[str] = ()
) -> Conducted:
    """Take a subject through a protocol, and record it.

    Whatever can be refused is refused before the first cue, as is a source that lacks one of
    `needed_channels`.
    """
    prepared = _prepare(protocol, request, front)
    with ExitStack() as opened:
        source = _open_source(prepared, needed_channels, opened)
        bad_channels = _carried_over(prepared, source)
        loop = _close_the_loop(prepared, source, front)
        session = _make_session(prepared, source, loop, bad_channels, front, opened)
        window = None
        picture_warnings: Sequence[str] = ()
        if on_screen(request, front):
            front.windows.start(on_screen=True)
            picture_warnings = _prepare_pictures(prepared.protocol, front)
            window = _open_subject_window(prepared, front)
        scheduler = _make_scheduler(prepared, session, source, loop, window, front, opened)
        scheduler.opening_warnings = [*picture_warnings, *_opening_warnings(prepared, scheduler)]
        _announce(scheduler, window, front)
        _begin_unless_operator_will(scheduler, window, request, front)
        watched = drive(ScheduledWork(scheduler), request, front, Panels(scheduler=scheduler))
    if scheduler.listener:
        front.warn([scheduler.listener.silence_warning])
    result = sitting_result(watched, scheduler, prepared.trainer.model)
    return with_spoiled_trials(result, scheduler.sitting)


def _prepare(protocol: Protocol, request: SittingRequest, front: Front) -> _Prepared:
    """Find the rig, the place to record, the run to begin with, and the models."""
    if request.source is None or request.out is None:
        example = named("source", "synthetic"), named("subject", "01"), named("out", "study")
        raise UserError(
            Message(
                "An experiment needs {source} and {out}, as in {example}. To see its timeline "
                "alone, use {dry_run}.",
                source=named("source"),
                out=named("out"),
                example=" ".join(example),
                dry_run=named("dry_run"),
            )
        )
    with about("source"):
        rig = find_rig(request.source)
    is_simulated = rig.tables.source.driver == SIMULATOR
    destination = request.destination(protocol.name, is_simulated)
    assert destination  # There is one whenever `out` is given.
    start = starting_point(protocol, destination, request)
    apparatus = Apparatus(start.protocol, rig.tables, request.speaker, request.microphone)
    models = load_models(request, start.protocol)
    trainer = DecoderTrainer(start.protocol, destination, front)
    trainer.check(start)
    return _Prepared(request, rig, destination, start, apparatus, models, trainer)


def _open_source(prepared: _Prepared, needed_channels: Sequence[str], opened: ExitStack) -> Source:
    switch = prepared.models.switch
    simulator = prepared.apparatus.simulator_settings(switch.channels if switch else ())
    with about("source"):
        source = opened.enter_context(closing(open_source(prepared.rig, simulator)))
    source.info.pick(needed_channels)  # Raises for one that is missing.
    return source


def _carried_over(prepared: _Prepared, source: Source) -> list[str]:
    """Check that a resumed sitting has the source that it had, and return the bad channels."""
    sitting = prepared.start.sitting
    check_same_source(sitting.headers, source.info)
    return marks_to_begin_with(sitting, prepared.request.bad or (), source.info)


def _close_the_loop(prepared: _Prepared, source: Source, front: Front) -> ClosedLoop:
    """Check that the feedback can be given, and fit its signals and its decoder to the source."""
    protocol = prepared.protocol
    info = source.info
    decoder = prepared.models.decoder_for(protocol, info)
    with about("protocol"):
        check_feedback(protocol, prepared.runs_to_play, info, decoder.classes if decoder else None)
    if decoder:
        with about("model"):
            decoder.rows_in(info)
    with about("protocol"):
        subject = prepared.destination.subject
        return get_ready(
            prepared.request, front, lambda show: ClosedLoop(protocol, info, decoder, subject)
        )


def _make_session(
    prepared: _Prepared,
    source: Source,
    loop: ClosedLoop,
    bad_channels: Sequence[str],
    front: Front,
    opened: ExitStack,
) -> Session:
    """Make the session, with the switch, its guard, the outputs and the protocol's contrast."""
    request = prepared.request
    protocol = prepared.protocol
    subject = prepared.destination.subject
    guard = opened.enter_context(guarding(request.guard_per_hour(), source, subject))
    session = make_session(
        source,
        prepared.models.switch,
        request,
        outputs=outputs_for(request, front, prepared.rig),
        controls=Controls(unseen=request.guard),  # A guard prompts only in the phases meant for it.
        guard=guard.settings,
        contrast=protocol_contrast(protocol.tables.analysis.classes),
        past=past_of_sitting(prepared.start.sitting),
        signals=loop.signal_plan(prepared.runs_to_play[0]),
    )
    session.signals.hidden = loop.is_blinded
    guard.session = session
    for name in bad_channels:
        session.steering.mark(name, True)
    session.add_consumer("marks", partial(MarkKeeper, session, prepared.start.sitting))
    if request.guard and not any(cue.listens for plan in protocol.plans for cue in plan.cues):
        text = Message(
            "{protocol} has no phase in which a guard could prompt.", protocol=protocol.name
        )
        raise UserError(text, setting="guard")
    return session


def _prepare_pictures(protocol: Protocol, front: Front) -> Sequence[str]:
    """Read every picture that may be shown, and return the warnings about them."""
    pictures = {picture for plan in protocol.possible for picture in plan.pictures}
    with about("protocol"):
        return front.windows.prepare_pictures(pictures)


def _open_subject_window(prepared: _Prepared, front: Front) -> Display:
    request = prepared.request
    rig_screen = prepared.rig.tables.screen
    number = rig_screen.number if request.screen is None else request.screen
    photodiode = request.photodiode or rig_screen.photodiode
    with about("screen"):
        return front.windows.open_subject(number, photodiode, request.windowed)


def _make_scheduler(
    prepared: _Prepared,
    session: Session,
    source: Source,
    loop: ClosedLoop,
    window: Display | None,
    front: Front,
    opened: ExitStack,
) -> Scheduler:
    """Open the sound devices, make the scheduler, and check that the disk has room for it all."""
    protocol = prepared.protocol
    stage, listener = prepared.apparatus.open(session, source, window, opened)
    train = partial(train_on_sitting, protocol, prepared.destination, front)
    scheduler = Scheduler(
        protocol,
        prepared.start.sitting,
        stage,
        _details_to_store(prepared, window),
        position=prepared.start.position,
        listener=listener,
        afterwards=train if protocol.trains_on else None,
        loop=loop,
        train=prepared.trainer.train,
    )
    with about("out"):
        check_room(prepared.destination, session.info, scheduler.left_s, scheduler.audio_bytes)
    return scheduler


def _details_to_store(prepared: _Prepared, window: Display | None) -> RunDetails:
    """Gather what each run keeps: the source, the display and the subject's facts."""
    request = prepared.request
    details = run_details(prepared.rig, prepared.protocol.choices.seed)
    timing = prepared.protocol.tables.timing.model_dump()
    display = None
    if window:
        flips = window.flips.as_stored()
        display = {"timed_by": window.timed_by, "frame_s": window.frame_s, "flips": flips}
    return replace(
        details,
        participant=facts_to_store(request),
        settings={**details.settings, "display": display, "timing": timing},
    )


def _opening_warnings(prepared: _Prepared, scheduler: Scheduler) -> list[str]:
    """Gather what the operator should know of the sitting, its protocol and its source."""
    stage = scheduler.stage
    warnings = [
        *prepared.start.warnings,
        earlier_marks_warning(scheduler.sitting, stage.session),
        *prepared.protocol.file.warnings,
        *prepared.apparatus.warnings(stage.session.info),
        *scheduler.loop.warnings,
    ]
    return [warning for warning in warnings if warning]


def _announce(scheduler: Scheduler, window: Display | None, front: Front) -> None:
    """Give the warnings, and say how long the sitting will take."""
    protocol = scheduler.protocol
    stage = scheduler.stage
    front.warn(scheduler.opening_warnings)
    if window and stage.keeper.real:
        front.warn([window.flips.warning])
    if not window and not stage.subject:
        front.warn([Message("With no window, the subject sees no cues.")])
    front.say(f"{protocol.title}: {length_text(scheduler.left_s)}, seed {protocol.choices.seed}.")


def _begin_unless_operator_will(
    scheduler: Scheduler, window: Display | None, request: SittingRequest, front: Front
) -> None:
    """Where nobody is to check the electrodes and press Start, do both without asking."""
    stage = scheduler.stage
    has_operator = window is not None and stage.keeper.real and not is_scripted(request, front)
    if has_operator and not request.start:
        return
    stage.session.add_consumer("electrode check", partial(UnaskedCheck, stage.session, front))
    scheduler.begin()
