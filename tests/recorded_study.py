"""A small study on disk, and what people do to its files by hand."""

from pathlib import Path

import phasewell

PROTOCOL = """\
name = "lr"
options = { task_s = 1 }
lists.hands = [{ name = "left", code = 1 }, { name = "right", code = 2 }]
sitting = [{ runs = ["main", "main", "main"] }]
equipment = { channels = ["Fz", "C3", "Cz", "C4"], sfreq = 128 }
analysis = { classes = ["left", "right"], epoch = [0, 1] }

[trials.hand]
phases = [
  { name = "fixation", duration = [0.5, 1] },
  { name = "task", duration = "{task_s}", text = "{name}", event = "{name}", main = true },
]

[[runs.main.blocks]]
trial = "hand"
list = "hands"
repeat = 2
order = "shuffled"
"""
"""Three runs of four trials."""

WITHIN_RUN_2_S = 18
"""A sitting that is stopped after this long has one whole run, and part of the second."""


def record(folder, text=PROTOCOL, **settings):
    """Save a protocol in the folder, and record a sitting of it into `study` there."""
    protocol = folder / "lr.toml"
    protocol.write_text(text, "utf-8")
    usual = {"source": "synthetic", "subject": "01", "speed": "max", "headless": True}
    cheap_maps = {"band": (10, 20), "freqs": 2}
    seed = {} if settings.get("resume") else {"seed": 1}
    return phasewell.run_protocol(
        protocol, out=folder / "study", **(usual | cheap_maps | seed | settings)
    )


def run_file(folder, number, ending="eeg.vhdr") -> Path:
    return folder / f"study/sub-01/eeg/sub-01_task-lr_run-{number:02}_{ending}"


def delete(folder, pattern):
    for path in list(folder.rglob(pattern)):
        path.unlink()


def rename(folder, old, new, pattern="*"):
    """Replace a part of the names of the files and folders that match, the deepest first."""
    for path in sorted(folder.rglob(pattern), reverse=True):
        if old in path.name:
            path.rename(path.with_name(path.name.replace(old, new)))
