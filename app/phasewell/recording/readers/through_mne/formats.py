"""Which of MNE-Python's readers opens a file, and what to say when it cannot."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from phasewell.messages import Message
from phasewell.recording.readers.disk import beside, opened

_log = logging.getLogger(__name__)

_CURRY_SUFFIXES = (".cdt", ".cef", ".ceo", ".dap", ".dat", ".dpa", ".dpo", ".rs3")
_FORMAT_NAMES = {
    **dict.fromkeys(_CURRY_SUFFIXES, "Curry"),
    ".cnt": Message("Neuroscan or ANT"),
    ".fif": "FIF",
    ".gdf": "GDF",
    ".mff": "EGI",
    ".nedf": "Neuroelectrics",
    ".raw": "EGI",
    ".set": "EEGLAB",
}
_OUR_EXTRAS = {"antio": "phasewell[ant]"}
"""For a package that MNE may ask for, the extra of ours that installs it."""
_ANT_SIGNATURES = (b"RIFF", b"RF64")
_LARGEST_EEG_V = 0.02
"""A typical channel whose standard deviation is this large was read with the wrong sample size."""
_PROBED_SAMPLES = 1024
"""How many samples that standard deviation is taken over."""


def read_raw(path: Path) -> tuple[Any, list[Message]]:
    """Open any file but a FIF as an `mne.io.Raw`, and return that with any warnings."""
    import mne

    suffix = path.suffix.lower()
    if suffix == ".cnt":
        return _read_cnt(path)
    if suffix in _CURRY_SUFFIXES:
        with _logging_left_alone():
            return mne.io.read_raw_curry(_curry_data_file(path), verbose="error"), []
    read = mne.io.read_raw_egi if suffix == ".raw" else mne.io.read_raw
    return read(path, preload=_needs_preload(path), verbose="error"), []


def unreadable(path: Path, error: Exception) -> Message:
    """Tell the user why MNE cannot read a file, and what to do.

    MNE's own words are for programmers, so they go to the log.
    """
    _log.info("MNE cannot read %s.", path, exc_info=error)
    if needed := re.search(r"pip install (\w[\w-]*)", str(error)):
        return Message(
            "Cannot read {path}: that needs a further package. Install {package} with pip, or "
            "export it as EDF.",
            path=path,
            package=_OUR_EXTRAS.get(needed[1], needed[1]),
        )
    if isinstance(error, FileNotFoundError):
        return Message(
            "Cannot read {path}: a file that belongs to it is missing. Copy all of its files into "
            "one folder.",
            path=path,
        )
    if re.search(r"\b(epochs|trials|segmented)\b", str(error), re.IGNORECASE):
        return Message(
            "Cannot read {path}: it is cut into epochs. Give the continuous recording.", path=path
        )
    if format_name := _FORMAT_NAMES.get(path.suffix.lower()):
        return Message(
            "Cannot read {path}: it is damaged, cut short, or not a continuous {format} file. "
            "Copy it again, or export it as EDF from the program that made it.",
            path=path,
            format=format_name,
        )
    return Message(
        "Cannot read {path}: it is damaged, or in no format that is known. Give an EDF, BDF, "
        "BrainVision (.vhdr), BCI2000, XDF, EEGLAB (.set) or FIF file, a table of text, or a BIDS "
        "folder.",
        path=path,
    )


def _read_cnt(path: Path) -> tuple[Any, list[Message]]:
    """Open a `.cnt` file, a suffix that both ANT and Neuroscan use."""
    import mne

    with opened(path) as file:
        if file.read(4) in _ANT_SIGNATURES:
            return mne.io.read_raw_ant(path, verbose="error"), []
    try:
        return mne.io.read_raw_cnt(path, verbose="error"), []
    except RuntimeError:
        pass
    return _read_neuroscan_by_amplitude(path)


def _read_neuroscan_by_amplitude(path: Path) -> tuple[Any, list[Message]]:
    """Open a Neuroscan file whose header does not tell the size of a sample.

    Two samples of 16 bits, read as one of 32, are far too large for EEG.
    """
    import mne

    for bits in (32, 16):
        raw = mne.io.read_raw_cnt(
            path, data_format=f"int{bits}", recompute_n_samples=True, verbose="error"
        )
        volts = raw.get_data(stop=min(raw.n_times - 1, _PROBED_SAMPLES), verbose="error")
        if np.median(volts.std(axis=1)) < _LARGEST_EEG_V:
            break
    warning = Message(
        "{name} does not tell the size of its samples. From their amplitude, they are read as "
        "{bits} bits, which makes {duration_s:.1f} s. Check that length.",
        name=path.name,
        bits=bits,
        duration_s=raw.n_times / raw.info["sfreq"],
    )
    return raw, [warning]


def _curry_data_file(path: Path) -> Path:
    """Return the file that holds the samples, from any file of a Curry recording."""
    for name in (path.name, path.stem, f"{path.stem}.dat"):
        if not name.lower().endswith((".cdt", ".dat")):
            continue
        if data_file := beside(path, name):
            return data_file
    raise FileNotFoundError(path)


@contextmanager
def _logging_left_alone() -> Iterator[None]:
    """Keep Curry's reader from sending the log to the screen, as it does if it finds no handler."""
    handler = logging.NullHandler()
    logging.root.addHandler(handler)
    try:
        yield
    finally:
        logging.root.removeHandler(handler)


def _needs_preload(path: Path) -> bool:
    """Tell whether this is an EEGLAB file with its samples inside and capitals in its suffix.

    MNE finds the samples within a `.SET` only while it opens the file. Loading them then costs
    nothing more, since it loads those within a `.set` whole anyway.
    """
    is_capitalised = path.suffix != ".set" and path.suffix.lower() == ".set"
    return is_capitalised and not beside(path, f"{path.stem}.fdt")
