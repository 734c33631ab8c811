"""The protocol that a sitting was begun with, and how the files of today differ from it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from phasewell.errors import UserError, listing
from phasewell.experiment.protocol.file import Choices, Protocol
from phasewell.experiment.protocol.schema import FORMAT_VERSION, ProtocolTables
from phasewell.experiment.sitting.kept_lists import lists_kept_by
from phasewell.experiment.sitting.provenance import ShownCues
from phasewell.experiment.sitting.run_log import SOUND, stimulus_folder_of, stored_name
from phasewell.messages import Message
from phasewell.recording.bids.layout import derived_beside
from phasewell.recording.bids.switch_log import read_switch_log
from phasewell.stream.toml_file import TomlFile

_MOST_KEYS_NAMED = 5


def task_of(path: Path) -> str:
    """Return a protocol's name without planning it, which would need its lists and stimuli."""
    file = _read(path)
    with file.blamed():
        return ProtocolTables.parse(file.tables).name or path.stem


def kept_protocol(path: Path, choices: Choices, headers: Sequence[Path]) -> Protocol:
    """Plan a sitting again, from the copies of its protocol and lists that its runs keep.

    `path` is the protocol's file of today. Its stimuli are found from there, and it stands in for a
    copy that is gone. So with no `headers`, this is simply that file's protocol.
    """
    kept_lists = lists_kept_by(headers)
    copy = _copy_among(headers)
    if copy is None or copy.tables == _read(path).tables:
        return Protocol(path, choices, kept_lists=kept_lists)
    try:
        return Protocol(path, choices, copy.text, kept_lists)
    except UserError as error:
        text = Message(
            "The protocol has changed, and the sitting's own copy, {copy}, cannot be used. Put "
            "back what it needs, or begin a new sitting. By the lines of that copy: {error}",
            copy=copy.path,
            error=error,
        )
        raise UserError(text, setting="protocol") from error


def change_warnings(kept: Protocol) -> list[Message]:
    """Say what of a resumed sitting's protocol and lists is not as their files are today."""
    today = _read(kept.file.path)
    warnings = []
    if keys := list(_differing_keys(kept.file.tables, today.tables, "")):
        warning = Message(
            "{protocol} has changed since this sitting began, in {keys}. The sitting goes on with "
            "its own copy. To use the changes, begin a new sitting.",
            protocol=today.path.name,
            keys=listing(keys, _MOST_KEYS_NAMED),
        )
        warnings.append(warning)
    if kept.lists.sheets and _lists_have_changed(kept):
        warning = Message(
            "A list has changed or gone since this sitting began. "
            "The sitting goes on with its own copy."
        )
        warnings.append(warning)
    return warnings


def check_same_stimuli(protocol: Protocol, headers: Sequence[Path]) -> None:
    """Refuse a sound or a picture that is no longer what these runs presented under its name."""
    stimuli = {path for plan in protocol.possible for path in plan.sounds | plan.pictures}
    stored_today = {stored_name(path) for path in stimuli}
    by_name = {path.name: path for path in stimuli}
    for header in headers:
        for stored in sorted(_presented_in(header) - stored_today):
            stem, _, _digest = Path(stored).stem.rpartition("-")
            if changed := by_name.get(stem + Path(stored).suffix):
                text = Message(
                    "{stimulus} has changed since this sitting presented it. Put the sitting's "
                    "copy, {copy}, in its place, or begin a new sitting.",
                    stimulus=changed,
                    copy=(stimulus_folder_of(header) or Path()) / stored,
                )
                raise UserError(text, setting="protocol")


def _read(path: Path) -> TomlFile:
    return TomlFile.read(path, "protocol", FORMAT_VERSION)


def _copy_among(headers: Sequence[Path]) -> TomlFile | None:
    """Read the protocol of the latest run whose copy is whole."""
    for header in reversed(headers):
        with suppress(UserError):
            path = derived_beside(header, "protocol.toml")
            if path and (copy := _read(path)).tables:
                return copy
    return None


def _differing_keys(old: object, new: object, key: str) -> Iterator[str]:
    """Yield the keys that differ in two versions of a file, as in `trials.hand.phases[2].text`."""
    if isinstance(old, dict) and isinstance(new, dict):
        for name in old | new:
            inner_key = f"{key}.{name}" if key else name
            yield from _differing_keys(old.get(name), new.get(name), inner_key)
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for number, (old_item, new_item) in enumerate(zip(old, new, strict=True), 1):
            yield from _differing_keys(old_item, new_item, f"{key}[{number}]")
    elif old != new:
        yield key


def _lists_have_changed(kept: Protocol) -> bool:
    try:
        from_files = Protocol(kept.file.path, kept.choices, kept.file.text)
    except UserError:
        return True
    return from_files.lists.sheets != kept.lists.sheets


def _presented_in(header: Path) -> set[str]:
    """Return the names of the copies of all that a run showed or played. A damaged log has none."""
    try:
        cues = ShownCues.of(header)
        sounds = {name for event, name in read_switch_log(header) if event.label == SOUND}
    except (OSError, UserError):
        return set()
    screens = cues.screens if cues else ()
    return sounds | {screen.picture.name for _, screen in screens if screen.picture}
