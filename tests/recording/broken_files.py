"""One signal with two breaks in time, written as each format marks a break."""

import struct

import edfio
import mne
import numpy as np
import pybv
import scipy.io

from tests.recording.binary_files import write_dat, write_xdf, xdf_header, xdf_samples
from tests.signals import noise

SFREQ = 100
NAMES = ["C3", "Cz", "C4"]
JOINS = (300, 701)
"""One is even and one is odd, since a half is rounded to the even side."""
CUES = (150, 450, 850)
COUNTS = np.rint(noise(len(NAMES), 1000)).astype(int)
N_SAMPLES = COUNTS.shape[1]


def cued_raw(start=0, stop=N_SAMPLES):
    info = mne.create_info(NAMES, SFREQ, "eeg")
    raw = mne.io.RawArray(COUNTS[:, start:stop] * 1e-6, info, verbose="error")
    onsets_s = [(cue - start) / SFREQ for cue in CUES if start <= cue < stop]
    return raw.set_annotations(mne.Annotations(onsets_s, 0, "1"))


def cue_codes():
    codes = np.zeros(N_SAMPLES, dtype=int)
    codes[list(CUES)] = 1
    return codes


def n_joins_so_far():
    return np.searchsorted(JOINS, np.arange(N_SAMPLES), side="right")


def concatenated(folder):
    parts = map(cued_raw, (0, *JOINS), (*JOINS, N_SAMPLES))
    mne.concatenate_raws(list(parts), verbose="error").save(folder / "a_raw.fif", verbose="error")
    return folder / "a_raw.fif"


def eeglab(folder, boundary="boundary", cue="1", name="a.set"):
    events = [(cue, sample + 1.0, 0.0) for sample in CUES]
    events += [(boundary, join + 0.5, 40.0) for join in (0, *JOINS)]
    fields = {
        "nbchan": float(len(NAMES)),
        "trials": 1.0,
        "pnts": float(N_SAMPLES),
        "srate": float(SFREQ),
        "xmin": 0.0,
        "xmax": (N_SAMPLES - 1) / SFREQ,
        "data": COUNTS.astype("f4"),
        "chanlocs": np.array([(name,) for name in NAMES], [("labels", "O")]),
        "event": np.array(events, [("type", "O"), ("latency", "O"), ("duration", "O")]),
    }
    scipy.io.savemat(folder / name, {"EEG": fields}, appendmat=False)
    return folder / name


def erplab(folder):
    return eeglab(folder, boundary=-99, cue=1)


def brainvision(folder):
    pybv.write_brainvision(
        data=COUNTS * 1e-6, sfreq=SFREQ, ch_names=NAMES, fname_base="a", folder_out=folder
    )
    markers = ["New Segment,,1,1,0", f"New Segment,,{JOINS[0] + 1},1,0,20240201101500000000"]
    markers += [f"New Segment,LostSamples: 5,{JOINS[1] + 1},1,0"]
    markers += [f"Stimulus,1,{cue + 1},1,0" for cue in CUES]
    head = (folder / "a.vmrk").read_text(encoding="utf-8").split("Mk1=")[0]
    lines = "".join(f"Mk{number}={marker}\n" for number, marker in enumerate(markers, 1))
    (folder / "a.vmrk").write_text(head + lines, encoding="utf-8")
    return folder / "a.vhdr"


def write_gdf(path, counts, events):
    """Write GDF 1, with 1 µV a count. An event is a sample and a type."""
    n = len(counts)
    n_records = counts.shape[1] // SFREQ
    header = b"GDF 1.25" + b" " * 160 + b"2024020110000000"
    header += struct.pack("<q44xqIII", 256 * (n + 1), n_records, 1, 1, n)
    header += b"".join(name.encode().ljust(16) for name in NAMES) + b" " * 80 * n + b"uV      " * n
    limits = np.repeat([-32767, 32767], n)
    header += limits.astype("<f8").tobytes() + limits.astype("<i8").tobytes() + b" " * 80 * n
    header += np.repeat([SFREQ, 3], n).astype("<u4").tobytes() + bytes(32 * n)
    records = counts.astype("<i2").reshape(n, n_records, SFREQ).transpose(1, 0, 2).tobytes()
    samples, types = np.array(sorted(events)).T
    table = b"\1" + SFREQ.to_bytes(3, "little") + struct.pack("<I", len(samples))
    table += (samples + 1).astype("<u4").tobytes() + types.astype("<u2").tobytes()
    path.write_bytes(header + records + table)
    return path


def gdf(folder):
    events = [(cue, 1) for cue in CUES] + [(join, 0x7FFE) for join in (0, *JOINS)]
    return write_gdf(folder / "a.gdf", COUNTS, events)


def biosemi(folder, high_bits=0x900000):
    status = high_bits + cue_codes()
    for start in (0, *JOINS):
        status[start : start + 50] |= 1 << 16
    status = np.where(status < 2**23, status, status - 2**24)
    extremes = (-(2**23), 2**23 - 1)
    signals = [
        edfio.BdfSignal(
            row * 1.0, SFREQ, label=name, physical_dimension="uV", physical_range=extremes
        )
        for name, row in zip(NAMES, COUNTS, strict=True)
    ]
    signals.append(edfio.BdfSignal(status * 1.0, SFREQ, label="Status", physical_range=extremes))
    edfio.Bdf(signals).write(folder / "a.bdf")
    return folder / "a.bdf"


def counted_edf(folder, counter=None):
    if counter is None:
        counter = (np.arange(N_SAMPLES) + 7 * n_joins_so_far()) % 128
    signals = [
        edfio.EdfSignal(
            row * 1.0, SFREQ, label=name, physical_dimension="uV", physical_range=(-32768, 32767)
        )
        for name, row in zip([*NAMES, "COUNTER"], [*COUNTS, counter], strict=True)
    ]
    cues = [edfio.EdfAnnotation(cue / SFREQ, None, "1") for cue in CUES]
    edfio.Edf(signals, annotations=cues).write(folder / "a.edf")
    return folder / "a.edf"


def neuroscan(folder):
    header = bytearray(900 + 75 * len(NAMES))
    samples = COUNTS.T.astype("<i2").tobytes()
    header[225:243] = b"01/02/20\0\0" + b"10:00:00"
    struct.pack_into("<H", header, 370, len(NAMES))
    struct.pack_into("<H", header, 376, SFREQ)
    struct.pack_into("<i", header, 864, N_SAMPLES)
    struct.pack_into("<i", header, 886, len(header) + len(samples))
    for row, name in enumerate(NAMES):
        start = 900 + 75 * row
        header[start : start + 2] = name.encode()
        struct.pack_into("<ff", header, start + 19, 30 * row - 30, 9)
        struct.pack_into("<f", header, start + 59, 204.8)
        struct.pack_into("<f", header, start + 71, 1)
    events = [(cue + 1, 1, 0) for cue in CUES] + [(join, 0, 0xE0) for join in JOINS]
    table = b"".join(
        struct.pack("<HBBl11x", code, 0, flags, len(header) + 2 * len(NAMES) * sample)
        for sample, code, flags in sorted(events)
    )
    (folder / "a.cnt").write_bytes(header + samples + struct.pack("<Bii", 2, len(table), 0) + table)
    return folder / "a.cnt"


def persyst(folder):
    (folder / "a.dat").write_bytes(COUNTS.T.astype("<i2").tobytes())
    lines = ["[FileInfo]", "File=a.dat", "FileType=Interleaved", f"SamplingRate={SFREQ}"]
    lines += ["HeaderLength=0", "Calibration=1", f"WaveformCount={len(NAMES)}", "DataType=0"]
    lines += ["[Patient]", "TestDate=02/01/2024", "TestTime=10:00:00", "BirthDate=01/01/90"]
    lines += ["Sex=", "Hand=", "First=", "Middle=", "Last=", "ID="]
    lines += ["[ChannelMap]", *(f"{name}={row}" for row, name in enumerate(NAMES, 1))]
    lines += ["[SampleTimes]", "0=36000", "200=36002", f"{JOINS[0]}=36060", f"{JOINS[1]}=36200"]
    lines += ["[Comments]", *(f"{cue / SFREQ},0,0,0,1" for cue in CUES)]
    (folder / "a.lay").write_text("\n".join(lines) + "\n")
    return folder / "a.lay"


def bci2000(folder):
    """It stops running at the first join. At the second, only its clock tells of the pause."""
    samples = np.arange(N_SAMPLES)
    running = (samples >= 10) & ((samples < JOINS[0] - 10) | (samples >= JOINS[0]))
    time_ms = 60_000 + 10 * samples + 9000 * (samples >= JOINS[1])
    stalled = (samples >= 400) & (samples < 550)  # A backlog, which is no pause.
    time_ms[stalled] = time_ms[550] - 1
    states = {
        "Running 1 0 0 0": running,
        "SourceTime 16 0 1 0": time_ms % 65536,
        "StimulusCode 8 0 3 0": cue_codes(),
    }
    names = f"Source list ChannelNames= {len(NAMES)} {' '.join(NAMES)}"
    return write_dat(folder / "a.dat", COUNTS, [names], states, rate=str(SFREQ))


def write_table(path, **columns):
    columns |= dict(zip(NAMES, COUNTS, strict=True)) | {"marker": cue_codes()}
    rows = np.column_stack(list(columns.values()))
    np.savetxt(path, rows, "%.10g", ",", header=",".join(columns), comments="")
    return path


def restarting_times_s():
    starts = np.array([0, *JOINS])[n_joins_so_far()]
    return (np.arange(N_SAMPLES) - starts) / SFREQ


def pasted_tables(folder):
    return write_table(folder / "a.csv", time=restarting_times_s())


def restarted_xdf(folder):
    channels = [(name, "EEG", "microvolts") for name in NAMES] + [("TRIG", "stim", "")]
    rows = np.vstack([COUNTS, cue_codes()]).T.astype("<f4")
    header = xdf_header(1, "EEG", len(channels), SFREQ, "float32", channels)
    return write_xdf(folder / "a.xdf", header, xdf_samples(1, 50 + restarting_times_s(), rows))


READ_BY_MNE = (
    concatenated,
    eeglab,
    erplab,
    brainvision,
    gdf,
    biosemi,
    counted_edf,
    neuroscan,
    persyst,
)
WRITERS = (*READ_BY_MNE, bci2000, pasted_tables, restarted_xdf)
