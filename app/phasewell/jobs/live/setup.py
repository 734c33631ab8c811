"""Making a session from a request: its channels, maps, switch and outputs."""

from collections.abc import Sequence
from dataclasses import replace

from phasewell.dsp.chain import MapSettings
from phasewell.engine.devices.desktop import key_output_warning
from phasewell.engine.devices.rig import Rig
from phasewell.engine.devices.sources import SIMULATOR, live_script, open_outputs
from phasewell.engine.session.plan import Plan
from phasewell.engine.session.session import Session
from phasewell.engine.threads.contrast.past import Past, nothing_before
from phasewell.engine.threads.decider import Change
from phasewell.engine.threads.signal_worker import SignalPlan
from phasewell.errors import UserError, about
from phasewell.files import check_outputs
from phasewell.jobs.interface.front import Front
from phasewell.jobs.live.contrast import checked_contrast, past_of_file
from phasewell.jobs.settings.live import ContrastSettings, LiveSettings
from phasewell.messages import Message
from phasewell.recording.base import Recording
from phasewell.recording.bids.reading import channels_to_use
from phasewell.recording.bids.writer import RunDetails
from phasewell.recording.player import Player
from phasewell.setting_names import named
from phasewell.stream import Output, Source
from phasewell.switch.controls import Controls
from phasewell.switch.guard.wager import GuardSettings
from phasewell.switch.model import Model


def make_session(
    source: Source,
    model: Model | None,
    request: LiveSettings,
    outputs: tuple[Output, ...] = (),
    controls: Controls | None = None,
    guard: GuardSettings | None = None,
    contrast: tuple[str, ...] = (),
    replaying: bool = False,
    signals: SignalPlan | None = None,
    mapped: bool = True,
    past: Past = nothing_before,
    earlier: Sequence[Recording] = (),
) -> Session:
    """Return a session that has not started. Raises if the request does not fit the source.

    `contrast` and its `past` are for a request that has no such setting of its own. A file's
    contrast starts with the `earlier` recordings. When `replaying`, the switch does without an
    electrode only where it did so live, or is asked to.
    """
    check_outputs(request.files_to_write(), inputs=())
    if model:
        with about("model"):
            model.rows_in(source.info)
    with about("channels"):
        channels = _channels_to_map(source, request.channels)
        mapped_channels = source.info.picked(channels)
    maps = request.map_settings(MapSettings(), mapped_channels)
    script = live_script(source) if model else ()
    if controls:  # They take the place of those that were used when the file was recorded.
        script = tuple(entry for entry in script if not isinstance(entry, Change))
    if guard and not model:
        text = Message(
            "{guard} is for a switch. Give one with {model}.",
            guard=named("guard"),
            model=named("model"),
        )
        raise UserError(text, setting="model")
    if isinstance(request, ContrastSettings):
        contrast = checked_contrast(request.contrast or (), source, earlier)
        if isinstance(source, Player):
            past = past_of_file(source, earlier, [channel.name for channel in mapped_channels])
    plan = Plan(
        channels=channels,
        maps=maps,
        mapped=mapped,
        model=model,
        speed=request.speed,
        block=request.block,
        duration_s=request.duration,
        script=script,
        outputs=outputs,
        controls=controls or Controls(),
        guard=guard,
        watch_electrodes=not replaying and not script,
        contrast=contrast,
        past=past,
        signals=signals,
    )
    return Session(source, plan)


def _channels_to_map(source: Source, asked: tuple[str, ...] | None) -> tuple[str, ...] | None:
    """Return the channels that were asked for. Of a file, those marked bad are left out."""
    if not isinstance(source, Player):
        return asked
    recording = replace(source.recording, info=source.info)  # A rig may have renamed its channels.
    return tuple(channels_to_use([recording], asked))


def outputs_for(request: LiveSettings, front: Front, rig: Rig | None = None) -> tuple[Output, ...]:
    """Open the outputs of the rig, and those that the request adds."""
    with about("send"):
        outputs = open_outputs(rig, request.send)
    if front.scripted and any(output.uses_stdout for output in outputs):
        raise UserError(
            Message(
                "{json} and {send} both need standard output. Leave one out.",
                json=named("json"),
                send=named("send", "json"),
            )
        )
    if any(output.types_keys for output in outputs):
        front.warn([key_output_warning()])
    return outputs


def run_details(rig: Rig, seed: int) -> RunDetails:
    """Return what each run keeps of the source that made it."""
    source = rig.tables.source
    settings: dict[str, object] = {"driver": source.driver}
    if source.driver == SIMULATOR:
        settings["seed"] = source.settings.get("seed", seed)
        settings["faults"] = source.address
    attachments = {"rig.toml": rig.file.text.encode()} if rig.file else {}
    return RunDetails(settings=settings, attachments=attachments)
