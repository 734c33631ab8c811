"""Writing a result file so that a failure never leaves half of one."""

import os
import re
import secrets
import shutil
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import chain, count
from pathlib import Path
from typing import BinaryIO

from phasewell.errors import RunError, UserError, about
from phasewell.setting_names import named

_ON_WINDOWS = os.name == "nt"
_DEVICE_NAME = re.compile(r"(CON|PRN|AUX|NUL|COM[1-9]|LPT[1-9]) *(\..*)?", re.IGNORECASE)
_FORBIDDEN = re.compile(r'[<>:"|?*\x00-\x1f]|[. ]$')
_RETRY_PAUSES_S = (0.005, 0.015, 0.05, 0.15)


def check_destination(path: Path) -> None:
    """Refuse a path that cannot take a file, before long work is spent on it."""
    try:
        if path.is_dir():
            raise UserError(f"{path} is a folder. Give the name of a file to write.")
        if _ON_WINDOWS:
            _check_windows_name(path)
        if not path.parent.is_dir():
            raise UserError(f"Cannot write {path}: there is no folder {path.parent}. Make it.")
        probe_folder(path.parent)
    except OSError as error:
        raise UserError(f"Cannot write {path}: {error.strerror}. Choose another place.") from error


def probe_folder(folder: Path) -> None:
    """Raise OSError unless a file can be made there.

    `tempfile` is no good for this: on Windows, it answers a refusal by trying other names.
    """
    probe = scratch_in(folder)
    probe.touch(exist_ok=False)
    probe.unlink()


@contextmanager
def replacing(path: Path, *, sync: bool = True) -> Iterator[BinaryIO]:
    """Write a file beside `path`, and move it into place only once it is whole and on disk."""
    scratch = scratch_in(path.parent)
    try:
        with scratch.open("xb") as file:
            yield file
            file.flush()
            if sync:
                os.fsync(file.fileno())
        if not _ON_WINDOWS:
            with suppress(OSError):  # A new file has no permissions to keep.
                shutil.copymode(path, scratch)
        move_into_place(scratch, path)
    except OSError as error:
        raise RunError(f"Writing {path} failed: {error.strerror}.") from error
    finally:
        discard([scratch])


def keep_aside(path: Path) -> Path:
    """Copy a user's file under a free name, before it is replaced."""
    copy = free_name(path.parent, path.name, ".bak")
    with replacing(copy) as file:
        file.write(path.read_bytes())
    return copy


def held_by_spreadsheet(path: Path) -> bool:
    """By the file that LibreOffice or Excel keeps beside one that it has open."""
    return any(path.with_name(name).exists() for name in (f".~lock.{path.name}#", f"~${path.name}"))


def discard(paths: Iterable[Path]) -> None:
    """One that is held open, as by a virus scanner, must not keep the rest or hide a failure."""
    for path in paths:
        with suppress(OSError):
            path.unlink()


def move_into_place(scratch: Path, path: Path) -> None:
    """Windows refuses while either file is open, as a new one is in a virus scanner for a bit."""
    for pause_s in _RETRY_PAUSES_S if _ON_WINDOWS else ():
        with suppress(PermissionError):
            scratch.replace(path)
            return
        time.sleep(pause_s)
    scratch.replace(path)


def write_text(path: Path, text: str, *, sync: bool = True) -> None:
    with replacing(path, sync=sync) as file:
        file.write(text.encode(errors="replace"))


def write_new(path: Path, content: bytes) -> None:
    """Write a small file, and never in place of another."""
    check_destination(path)
    try:
        path.touch(exist_ok=False)
    except FileExistsError:
        raise UserError(f"{path} exists already, and is kept. Choose another name.") from None
    try:
        with replacing(path) as file:
            file.write(content)
    except BaseException:
        path.unlink(missing_ok=True)
        raise


def _check_windows_name(path: Path) -> None:
    """Some of these raise no error there: the data goes to a device, or to a hidden stream."""
    if device := _DEVICE_NAME.fullmatch(path.name):
        raise UserError(
            f"Cannot write {path}: Windows keeps the name {device[1]} for a device. Choose another."
        )
    if _FORBIDDEN.search(path.name):
        raise UserError(
            f'Cannot write {path}: on Windows, a name cannot hold < > : " | ? or *, nor end in a '
            "dot or a space. Choose another."
        )


def scratch_in(folder: Path) -> Path:
    return folder / f".phasewell-{secrets.token_hex(6)}.part"


def check_outputs(outputs: Mapping[str, tuple[Path | None, str]], inputs: Iterable[Path]) -> None:
    """For each setting, its path if it was given, and the suffix that it needs."""
    taken = {path.resolve() for path in inputs}
    for setting, (path, suffix) in outputs.items():
        if path is None:
            continue
        with about(setting):
            check_destination(path)
            if {".htm": ".html"}.get(path.suffix.lower(), path.suffix.lower()) != suffix:
                raise UserError(
                    f"End the name for {named(setting)} with {suffix}, not {path.name}."
                )
            if path.resolve() in taken:
                cure = f"Change {named(setting)}."
                raise UserError(f"{path} is named twice, and would be written over. {cure}")
        taken.add(path.resolve())


def free_name(folder: Path, stem: str, suffix: str) -> Path:
    names = chain([stem], (f"{stem}-{number}" for number in count(2)))
    return next(p for name in names if not os.path.lexists(p := folder / (name + suffix)))


def settings_folder() -> Path:
    from platformdirs import user_config_path

    return Path(os.environ.get("PHASEWELL_CONFIG_DIR") or user_config_path("phasewell", False))
