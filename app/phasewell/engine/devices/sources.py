"""From the names that a user gives to open sources and outputs."""

import json
import os
import re
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any, Literal

from phasewell.engine.devices.rig import DriverTable, Rig, RigTables, bundled_rigs, typed_by_name
from phasewell.engine.threads.decider import Change, Given, Scripted
from phasewell.errors import UserError, listing, suggestion
from phasewell.messages import Message
from phasewell.recording.base import Recording, Seconds
from phasewell.recording.bids.switch_log import CONTROLS, GIVEN, SKIP, read_switch_log
from phasewell.recording.opening import Input, open_input, with_options
from phasewell.recording.player import Player
from phasewell.recording.readers.limits import check_given_sfreq, ignored_sfreq
from phasewell.recording.readers.triggers import with_triggers
from phasewell.setting_names import named
from phasewell.stream import Gap, Output, SettingError, Source
from phasewell.stream.rules.eeg_channels import with_judged_montage
from phasewell.switch.controls import Controls

SIMULATOR = "synthetic"
"""The name of the simulator's driver."""

_FILE = "file"
"""What a rig has for its driver when the source is a recording."""
_TAKES_ANY_RATE = "lsl"
"""The one driver to which a user's rate is passed on. Other devices know theirs."""
_WITH_ADDRESS = re.compile(r"[\w-]{2,}:")
"""The start of `driver:address`. A single letter is a Windows drive."""


def drivers(kind: str) -> dict[str, EntryPoint]:
    """Return the installed drivers of `sources`, `outputs` or `microphones`, by name."""
    return {point.name.casefold(): point for point in entry_points(group=f"phasewell.{kind}")}


def find_rig(given: str | Input) -> Rig:
    """Return the rig for `driver`, `driver:address`, a bundled rig, a rig file or a recording."""
    if isinstance(given, Recording):
        return Rig(RigTables(source=DriverTable(driver=_FILE)), recording=given)
    name = str(given)
    driver, _, address = name.partition(":")
    installed = drivers("sources")
    bundled = bundled_rigs()
    if driver.casefold() in installed:
        return Rig(RigTables(source=DriverTable(driver=driver, address=address)))
    if name.casefold() in bundled:
        return Rig.read(bundled[name.casefold()])
    if Path(name).suffix.lower() == ".toml":
        return Rig.read(Path(name))
    if _looks_like_a_driver(name) and not os.path.lexists(name):
        known = [*installed, *bundled]
        raise UserError(
            Message(
                "There is no source {name}.{hint} Give the path of a recording or a rig file, "
                "or one of: {sources}.",
                name=name,
                hint=suggestion(driver, known),
                sources=listing(sorted(known)),
            )
        )
    return Rig(RigTables(source=DriverTable(driver=_FILE, address=name)))


def open_source(
    rig: Rig | str,
    simulator: Mapping[str, object] | None = None,
    crop_s: Seconds | None = None,
    sfreq: float | None = None,
    events_from: Sequence[str] = (),
) -> Source:
    """Open a rig's source, and apply its montage. It is not started yet.

    `simulator` has settings that apply if the source is the simulator, where the rig has none.
    """
    if isinstance(rig, str):
        rig = find_rig(rig)
    driver = rig.tables.source.driver
    if driver == _FILE:
        file = with_options(rig.recording or _recording_path(rig), events_from)
        source: Source = open_player(file, crop_s, sfreq)
    elif crop_s:
        raise UserError(_cannot_crop(driver), setting="crop")
    else:
        source = _open_device(rig, simulator or {}, sfreq)

    if rig.file:
        source.info = replace(source.info, warnings=(*source.info.warnings, *rig.file.warnings))
    try:
        with _blamed(rig, "montage"):
            source.info = rig.tables.montage.applied(source.info)
        if driver != _FILE:
            source.info = with_judged_montage(with_triggers(source.info, events_from))
    except UserError:
        source.close()
        raise
    return source


def open_outputs(rig: Rig | None, named: Sequence[str] = ()) -> tuple[Output, ...]:
    """Open the rig's outputs, and those named as `driver` or `driver:address`. None is started."""
    outputs = []
    for number, table in enumerate(rig.tables.outputs if rig else ()):
        with _blamed(rig, "outputs", number):
            open_output = _load_opener("outputs", table)
            outputs.append(open_output(table.address, table.settings))
    for name in named:
        driver, _, address = name.partition(":")
        open_output = _load_opener("outputs", DriverTable(driver=driver))
        outputs.append(open_output(address, {}))
    return tuple(outputs)


def open_player(file: Input, crop_s: Seconds | None = None, sfreq: float | None = None) -> Player:
    """Open a recording as a source."""
    recording = open_input(file, sfreq)
    return Player(recording, recording.span(crop_s))


def live_script(source: Source) -> tuple[Scripted, ...]:
    """Return a run's skips of the switch, its adjustments, and when its prompts were given.

    A replay repeats these, to decide as the switch did live. Only our own runs have such a log.
    """
    if not isinstance(source, Player):
        return ()
    notes = read_switch_log(source.recording.path)
    script: list[Scripted] = []
    try:
        for event, value in notes:
            if event.label == SKIP:
                script.append(Gap(event.sample, event.stop))
            elif event.label == CONTROLS:
                script.append(Change(event.sample, Controls(**json.loads(value))))
            elif event.label == GIVEN:
                times = json.loads(value)
                script.append(
                    Given(event.sample, int(times["prompted_at"]), int(times["given_at"]))
                )
    except (ValueError, TypeError, KeyError, OverflowError) as error:
        raise UserError(
            Message(
                "The switch's log beside {recording} is damaged ({error}).",
                recording=source.info.name,
                error=error,
            )
        ) from error
    return tuple(script)


def _looks_like_a_driver(name: str) -> bool:
    path = Path(name)
    is_bare_word = not path.suffix and len(path.parts) <= 1
    return is_bare_word or _WITH_ADDRESS.match(name) is not None


def _open_device(rig: Rig, simulator: Mapping[str, object], sfreq: float | None) -> Source:
    check_given_sfreq(sfreq)
    table = rig.tables.source
    settings = table.settings
    if table.driver == SIMULATOR:
        settings = {**simulator, **settings}
    if table.driver == _TAKES_ANY_RATE and sfreq:
        settings["sfreq"] = sfreq
    with _blamed(rig, "source"):
        open_with_driver = _load_opener("sources", table)
        source: Source = open_with_driver(table.address, settings)
    source.info = replace(
        source.info,
        channels=tuple(map(typed_by_name, source.info.channels)),
        warnings=(*source.info.warnings, *ignored_sfreq(source.info, sfreq)),
    )
    return source


def _recording_path(rig: Rig) -> Path:
    """Return the path of the recording that is a rig's source.

    A rig file names it from its own folder, and may have been written on Windows.
    """
    table = rig.tables.source
    if rig.file is None:
        return Path(table.address)
    with rig.file.blamed("source"):
        if keys := list(table.settings):
            raise SettingError(keys[0], Message("a recording has no settings. Remove it."))
        if not table.address:
            raise SettingError(
                "address", Message("this is missing. Give the path of the recording.")
            )
    return rig.file.path.parent / table.address.replace("\\", "/")


def _load_opener(kind: Literal["sources", "outputs"], table: DriverTable) -> Any:
    """Import a driver, and return its function that takes an address and settings."""
    installed = drivers(kind)
    if table.driver in installed:
        return installed[table.driver].load()
    hint = suggestion(table.driver, installed)
    names = listing(sorted(installed))
    if kind == "sources":
        problem = Message(
            "there is no {driver} among the sources.{hint} There are: {drivers}.",
            driver=table.driver,
            hint=hint,
            drivers=names,
        )
    else:
        problem = Message(
            "there is no {driver} among the outputs.{hint} There are: {drivers}.",
            driver=table.driver,
            hint=hint,
            drivers=names,
        )
    raise SettingError("driver", problem)


def _cannot_crop(driver: str) -> Message:
    return Message(
        "{crop} is for recordings. To stop {driver} in time, use {duration}.",
        crop=named("crop"),
        driver=driver,
        duration=named("duration"),
    )


def _blamed(rig: Rig | None, *key: str | int) -> AbstractContextManager[None]:
    """Give a `SettingError` under this key its place in the rig file, if there is one."""
    if rig and rig.file:
        return rig.file.blamed(*key)
    return nullcontext()
