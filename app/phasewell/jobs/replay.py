"""Replaying a recording."""

import os
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from phasewell.errors import UserError, about
from phasewell.jobs.interface.front import Front, Panels
from phasewell.jobs.interface.request import Input, Several, Wording
from phasewell.jobs.live.results import Scored, Watched
from phasewell.jobs.settings.files import File
from phasewell.jobs.settings.live import ContrastSettings, LiveSettings, SignalOptions
from phasewell.jobs.settings.reading import ReadingSettings
from phasewell.jobs.settings.switch import SwitchSettings
from phasewell.messages import Message
from phasewell.setting_names import named

if TYPE_CHECKING:
    from phasewell.analysis.decoder_replay import DecoderReplay
    from phasewell.analysis.signal_replay import Comparison, SignalReplay
    from phasewell.engine.session.session import Session
    from phasewell.jobs.live.replayed_signals import ReplayedSignals
    from phasewell.jobs.live.signals import SignalModels
    from phasewell.recording.base import Recording
    from phasewell.recording.player import Player
    from phasewell.signals.predictor import Prediction
    from phasewell.switch.model import Model


class ReplayRequest(SignalOptions, SwitchSettings, ReadingSettings, ContrastSettings, LiveSettings):
    file: File
    model: Annotated[
        Path | None, Wording(Message("Switch or decoder"), "A switch or a decoder.", "MODEL")
    ] = None
    after: Annotated[
        Several[Input],
        Wording(
            Message("Earlier runs"),
            Message("An earlier run, whose trials the contrast starts with."),
            "FILE",
        ),
    ] = []
    save_signals: Annotated[
        Path | None,
        Wording(
            Message("Save the signals"),
            Message("Write the values of the live signals as a table."),
            "OUT.tsv",
            suffix=".tsv",
        ),
    ] = None


class Replayed(Scored):
    """The result of a replay. Its own fields are set if it has signals, or scores a decoder."""

    signals: tuple[str, ...] = ()
    signals_repeated: bool | None = None
    """Whether they had exactly the values that the run stored, if any could be compared."""
    saved_signals: Path | None = None
    decoder: str | None = None
    classes: tuple[str, ...] = ()
    predictions: list[dict[str, object]] = []
    """For each event, its `onset_s`, its `class`, the class `predicted`, and `probabilities`."""
    accuracy: float | None = None
    balanced_accuracy: float | None = None
    n_undecided: int | None = None
    text: str | None = None
    """What a speller's recording spells."""


def replay(request: ReplayRequest, front: Front) -> Replayed:
    """Play a recording through the live path. With a model and events, score the model."""
    from phasewell.analysis.signal_replay import SignalReplay
    from phasewell.engine.devices.sources import open_player
    from phasewell.jobs.live.replayed_signals import replayed_signals
    from phasewell.jobs.live.signals import load_given_model

    with about("file"):
        source = open_player(request.file, request.crop, request.sfreq)
    recording = source.recording
    given = load_given_model(request.model)
    _refuse_controls_of_a_decoder(request, given)
    _warn_of_scale(given, recording, front)
    signals = replayed_signals(source, given, request.signals, request, front)
    _check_saving(request, signals)
    decoding = _decoding(given, recording, signals)
    session = _make_session(source, signals, decoding, request, front)
    gathered = SignalReplay(signals.setup, source.span.start)
    _listen(session, gathered, decoding)

    watched = _play(session, recording, request, front)

    fields: dict[str, object] = {}
    lines: list[str] = []
    if decoding:
        fields, lines = decoding.result()
    elif given.switch:
        fields, lines = _score_switch(given.switch, session, recording, front)
    if signals.setup.signals:
        comparison = _compare(gathered, signals, session, front)
        fields["signals"] = tuple(signals.setup.signals)
        if comparison:
            fields["signals_repeated"] = comparison.is_exact
            fields["remarks"] = [*watched.remarks, *comparison.differences]
            lines += comparison.lines
    if request.save_signals:
        gathered.save(request.save_signals)
        fields["saved_signals"] = request.save_signals
        lines.append(f"Saved the signals as {request.save_signals}.")
    return watched.extended(Replayed, lines, fields)


def _refuse_controls_of_a_decoder(request: ReplayRequest, given: "SignalModels") -> None:
    if request.controls() and given.decoder:
        text = Message(
            "{settings} and {last_setting} are for a switch, not {path}.",
            settings=", ".join(map(named, ("sensitivity", "mode", "confirm", "relax"))),
            last_setting=named("without"),
            path=request.model,
        )
        raise UserError(text, setting="model")


def _warn_of_scale(given: "SignalModels", recording: "Recording", front: Front) -> None:
    from phasewell.recording.sameness.sketch import unlike_training_warnings

    if model := given.decoder or given.switch:
        front.warn(unlike_training_warnings(model.trained_on, recording))


def _check_saving(request: ReplayRequest, signals: "ReplayedSignals") -> None:
    """Refuse to save signals that there are not, or over the recording or a data set's table."""
    from phasewell.recording.bids.layout import data_set_of

    path = request.save_signals
    if path is None:
        return
    if not signals.setup.signals:
        text = Message(
            "This replay has no signals to save. Describe some with {signals}.",
            signals=named("signals"),
        )
        raise UserError(text, setting="save_signals")
    if os.path.lexists(path) and (data_set_of(path) or path.resolve() == signals.header.resolve()):
        text = Message("{path} exists already, and is kept. Choose another name.", path=path)
        raise UserError(text, setting="save_signals")


@about("model")
def _decoding(
    given: "SignalModels", recording: "Recording", signals: "ReplayedSignals"
) -> "DecoderReplay | None":
    """Prepare to score a decoder that was given. One that makes a signal needs no events."""
    if given.decoder is None:
        return None
    from phasewell.analysis.decoder_replay import DecoderReplay

    decoding = DecoderReplay(given.decoder, recording)
    if not decoding.onsets and signals.may_use_decoder_alone:
        return None
    decoding.check_events()
    return decoding


def _make_session(
    source: "Player",
    signals: "ReplayedSignals",
    decoding: "DecoderReplay | None",
    request: ReplayRequest,
    front: Front,
) -> "Session":
    from phasewell.engine.threads.signal_worker import SignalPlan
    from phasewell.jobs.live.guarding import replayed_guard
    from phasewell.jobs.live.setup import make_session, outputs_for
    from phasewell.jobs.live.signals import leave_out_bad_channels

    outputs = outputs_for(request, front)
    guard = None
    if request.guard_per_hour() is not None or signals.switch:
        guard = replayed_guard(source.recording.path, request.guard, request.false_per_hour)
    plan = None
    if signals.setup.signals or decoding:
        plan = SignalPlan(signals.setup, signals.script, decoding.onsets if decoding else ())
    controls = request.controls()
    session = make_session(
        source,
        signals.switch,
        request,
        outputs,
        controls,
        guard,
        replaying=True,
        signals=plan,
        earlier=_earlier_runs(request),
    )
    if request.signals:
        leave_out_bad_channels(session)
    return session


@about("after")
def _earlier_runs(request: ReplayRequest) -> "list[Recording]":
    from phasewell.recording.opening import open_input

    if request.after and not request.contrast:
        text = Message(
            "{after} is for the running contrast. Name its classes with {contrast}.",
            after=named("after"),
            contrast=named("contrast"),
        )
        raise UserError(text, setting="contrast")
    return [open_input(file, request.sfreq) for file in request.after]


def _listen(session: "Session", gathered: "SignalReplay", decoding: "DecoderReplay | None") -> None:
    """Pass on the signal worker's news. Samples before a seek's target only fill its windows."""
    from phasewell.signals.stage import Reading

    def was_played(last_sample: int) -> bool:
        view = session.view
        return view.reached_by_seeking is None or last_sample >= view.unbroken.start

    def hear(news: "Reading | Prediction") -> None:
        if isinstance(news, Reading):
            if was_played(news.sample):
                gathered.hear(news)
        elif decoding and was_played(news.onset + decoding.decoder.epoch[1] - 1):
            decoding.hear(news)

    session.signals.listen(hear)


def _compare(
    gathered: "SignalReplay", signals: "ReplayedSignals", session: "Session", front: Front
) -> "Comparison | None":
    """Compare the replayed signals with those that the run stored, if it stored any."""
    is_unbroken = session.clock.first == 0 and session.view.reached_by_seeking is None
    return gathered.compared_with(signals.stored_values(with_switch=is_unbroken, warn=front.warn))


def _play(
    session: "Session", recording: "Recording", request: ReplayRequest, front: Front
) -> Watched:
    """Run the session, with the cues that the subject saw and, on a screen, the run's sound."""
    from phasewell.experiment.sitting.provenance import ShownCues
    from phasewell.jobs.live.getting_ready import on_screen
    from phasewell.jobs.live.loop import LiveWork, drive

    panels = Panels(cues=ShownCues.of(recording.path))
    with ExitStack() as stack:
        if on_screen(request, front):
            from phasewell.experiment.sound.soundtrack import sounding

            stack.enter_context(sounding(session, recording.path, front.warn))
        return drive(LiveWork(session), request, front, panels)


def _score_switch(
    switch: "Model", session: "Session", recording: "Recording", front: Front
) -> tuple[dict[str, object], list[str]]:
    """Score the switch on what was played, and return the fields and the lines of that.

    Seeking disturbs a switch. So after any, it is run again unbroken, as far as the replay got.
    """
    from phasewell.engine.session.unbroken import unbroken_activations
    from phasewell.switch.performance.replay_score import score_replay, tally_fields, tally_lines

    fields: dict[str, object] = {}
    lines: list[str] = []
    reached = session.view.reached_by_seeking
    if reached is None:
        played = range(session.clock.first, session.clock.position)
        activations = session.view.activations
    else:
        played = range(session.clock.first, reached)
        front.stopping.clear()  # It may be what ended the replay.
        with front.progress() as show:
            activations = unbroken_activations(recording, session.view.plan, played, show)
        lines.append(f"With no seeking, the switch fires {len(activations)} times up to there.")
        fields["activations"] = [sample / session.info.sfreq for sample in activations]
    tally = score_replay(switch, recording, played, activations)
    if tally:
        fields |= tally_fields(tally)
        lines += tally_lines(tally)
    return fields, lines
