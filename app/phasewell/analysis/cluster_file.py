"""`maps --save`: a whole recording's clusters and TFT maps, as a NumPy archive.

The clusters may be larger than memory. They are gathered in a scratch file, and copied from there
into the archive.
"""

import json
import math
import shutil
import tempfile
import zipfile
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import ArrayLike

from phasewell.analysis.maps.plan import MapPlan
from phasewell.arrays import Clusters, Ints
from phasewell.dsp.chain import ClusterChain, MapSettings
from phasewell.dsp.maps.tft import StreamingTFT, TFTCells
from phasewell.engine.session.plan import band_warning
from phasewell.errors import UserError
from phasewell.files import check_destination, replacing
from phasewell.messages import Message
from phasewell.progress import Share, unwatched
from phasewell.recording.base import Recording, joins_as_gaps
from phasewell.recording.bids.reading import channels_to_use
from phasewell.recording.opening import Input, open_analysed, path_of
from phasewell.setting_names import named

FORMAT_VERSION = 1

_CLUSTER_TYPE = np.dtype("<i2")
_NO_CLUSTER = -1
_COPY_BYTES = 1 << 20


@dataclass(frozen=True)
class SavedArchive:
    """What there is to tell of an archive that has been written."""

    name: str
    """The archive's file name."""
    fields: dict[str, Any]
    """The facts for a job's result."""
    contents: str
    """What it holds, in words for a terminal."""
    warnings: tuple[str | None, ...]


def save_archive(
    request: MapPlan, target: Path, several: bool, file: Input, progress: Share
) -> SavedArchive:
    """Cluster one file and save it. If it is one of `several`, its name joins the target's."""
    recording = joins_as_gaps(open_analysed(file, request.sfreq))
    if several:
        target = target.with_stem(f"{target.stem}-{path_of(file).stem}")
    info = recording.info
    span = recording.span(request.crop_s)
    rows = info.pick(channels_to_use([recording], request.channels))
    settings = request.settings([info.channels[row] for row in rows])
    left_out = save_clusters(recording, rows, settings, span, target, progress)
    fields = {
        "freqs": settings.freqs.tolist(),
        "channels": [info.names[row] for row in rows],
        "n_samples": len(span),
        "reference": settings.reference,
        "left_out": left_out,
        "simulated": info.simulated,
    }
    samples = "simulated samples" if info.simulated else "samples"
    contents = (
        f"{settings.n_freqs} frequencies in {settings.low_hz:g}-{settings.high_hz:g} Hz, "
        f"{len(rows)} channels, {len(span)} {samples}, {settings.reference} reference, "
        f"r = {settings.threshold:g}"
    )
    warnings = (*info.warnings, band_warning(settings, info))
    return SavedArchive(target.name, fields, contents, warnings)


def save_clusters(
    recording: Recording,
    rows: list[int],
    settings: MapSettings,
    span: range,
    path: Path,
    progress: Share = unwatched,
) -> dict[str, float]:
    """Write the archive of some channels over a span of samples.

    Return, for each channel that was ever left out, the share of the time that it was.
    """
    sfreq = recording.info.sfreq
    channels = [recording.info.channels[row] for row in rows]
    names = [channel.name for channel in channels]
    chain = ClusterChain(settings, sfreq, channels)
    tft = StreamingTFT(len(rows), chain.delays, settings.window_samples(sfreq), span.start)
    shape = (settings.n_freqs, len(rows), len(span))
    _check_room(path, _CLUSTER_TYPE.itemsize * math.prod(shape))
    maps = _WindowMaps(settings.n_freqs, len(rows), span, tft.window)

    with replacing(path) as file, tempfile.TemporaryFile(dir=path.parent) as scratch:
        n_done = 0
        for chunk in recording.chunks(span.start, span.stop):
            blocks = []
            for start in range(0, chunk.shape[1], chain.best_block):
                _, clusters = chain.process(chunk[rows, start : start + chain.best_block])
                blocks.append(clusters)
                maps.add(tft.process(clusters))
            stretch = np.concatenate(blocks, axis=2)
            _write_stretch(scratch, stretch, n_done - chain.delays, len(span))
            n_done += chunk.shape[1]
            progress(n_done / len(span))

        # The last samples of each frequency have no wavelet coefficient, and so no cluster.
        longest_delay = int(chain.delays.max())
        ending = np.full((settings.n_freqs, len(rows), longest_delay), _NO_CLUSTER, np.int16)
        _write_stretch(scratch, ending, n_done - chain.delays, len(span))
        maps.add(tft.skip(longest_delay + tft.window))

        arrays: dict[str, ArrayLike] = {
            "format_version": FORMAT_VERSION,
            "freqs": settings.freqs,
            "channels": np.array(names),
            "sfreq": sfreq,
            "start": span.start,
            "window_starts": maps.starts,
            "mode": maps.mode,
            "consensus": maps.consensus,
            "settings": json.dumps({**asdict(settings), "simulated": recording.info.simulated}),
        }
        _write_archive(file, arrays, scratch, shape)
    shares = (chain.screen.n_left_out / len(span)).tolist()
    return {name: share for name, share in zip(names, shares, strict=True) if share}


class _WindowMaps:
    """Both TFT maps of the windows that touch a span, each shaped (freqs, channels, windows)."""

    def __init__(self, n_freqs: int, n_channels: int, span: range, window: int) -> None:
        self._window = window
        self._first_window = span.start // window
        self.starts = np.arange(self._first_window, math.ceil(span.stop / window)) * window
        shape = (n_freqs, n_channels, len(self.starts))
        self.mode = np.full(shape, _NO_CLUSTER, dtype=np.int16)
        self.consensus = np.full(shape, _NO_CLUSTER, dtype=np.int16)

    def add(self, cells: TFTCells) -> None:
        """Put finished cells in their places, but for those that lie past the span."""
        columns = cells.starts // self._window - self._first_window
        inside = columns < len(self.starts)
        self.mode[cells.rows[inside], :, columns[inside]] = cells.mode[inside]
        self.consensus[cells.rows[inside], :, columns[inside]] = cells.consensus[inside]


def _check_room(path: Path, cluster_bytes: int) -> None:
    check_destination(path)
    needed = 2 * cluster_bytes  # Once in the scratch file, and once in the archive.
    free = shutil.disk_usage(path.parent).free
    if needed > free:
        raise UserError(
            Message(
                "Saving these clusters takes {needed:.1f} GB while it runs, and {free:.1f} GB are "
                "free. Use {crop}, {channels} or {freqs} to save less.",
                needed=needed / 1e9,
                free=free / 1e9,
                crop=named("crop"),
                channels=named("channels"),
                freqs=named("freqs"),
            ),
            setting="crop",
        )


def _write_stretch(scratch: IO[bytes], clusters: Clusters, starts: Ints, n_samples: int) -> None:
    """Write a stretch of clusters into the array on disk, (freqs, channels, `n_samples`).

    Each frequency has its own delay, so row k of the stretch begins at sample `starts[k]`. What
    falls before or after the array is dropped.
    """
    n_channels = clusters.shape[1]
    for row, start in enumerate(starts.tolist()):
        inside = clusters[row, :, max(-start, 0) : max(n_samples - start, 0)]
        for channel, values in enumerate(inside.astype(_CLUSTER_TYPE, order="C")):
            position = (row * n_channels + channel) * n_samples + max(start, 0)
            scratch.seek(position * _CLUSTER_TYPE.itemsize)
            scratch.write(values.tobytes())


def _write_archive(
    file: IO[bytes], arrays: dict[str, ArrayLike], scratch: IO[bytes], shape: tuple[int, ...]
) -> None:
    """Write an `.npz` file of the arrays, and of the clusters of this shape that are on disk."""
    with zipfile.ZipFile(file, "w") as archive:
        for name, values in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, np.asarray(values), allow_pickle=False)
        with archive.open("clusters.npy", "w", force_zip64=True) as member:
            header = {"descr": _CLUSTER_TYPE.str, "fortran_order": False, "shape": shape}
            np.lib.format.write_array_header_1_0(member, header)
            scratch.seek(0)
            shutil.copyfileobj(scratch, member, _COPY_BYTES)
