"""Every page that the start window offers, and the menu that they stand in."""

from dataclasses import replace

from phasewell.gui.results import of_analyses, of_checks, of_files, of_live, of_models
from phasewell.gui.start.forms import questions as ask
from phasewell.gui.start.forms.devices import MICROPHONE, SCREEN, SPEAKER
from phasewell.gui.start.forms.fields import (
    Choice,
    Choices,
    Code,
    Events,
    Field,
    File,
    Files,
    Flag,
    Folder,
    Key,
    Number,
    Protocol,
    Who,
)
from phasewell.gui.start.menu_item import MenuItem, Place
from phasewell.jobs.calibrate import calibrate_switch
from phasewell.jobs.convert import convert
from phasewell.jobs.demo import demo
from phasewell.jobs.describe import describe
from phasewell.jobs.diagnose import diagnose
from phasewell.jobs.evaluate import evaluate
from phasewell.jobs.export import export
from phasewell.jobs.map import map_epochs
from phasewell.jobs.monitor import monitor
from phasewell.jobs.operate import operate
from phasewell.jobs.replay import replay
from phasewell.jobs.review import review
from phasewell.jobs.run import rehearse, run_protocol
from phasewell.jobs.time_cues import time_cues
from phasewell.jobs.train import train_decoder

_CALIBRATION = "switch-calibration"
_REHEARSED = "protocol", "session", "language", "set", "speed", "screen", "windowed", "speaker"
_SET_UP, _ANALYSE = "Set up", "Analyse"

STUDY, RIG = Place("The study"), Place("Set up a rig")
DEMO = MenuItem(
    "Try the demo",
    "See Phasewell at work, with no amplifier. It calibrates a brain switch on a simulated "
    "subject, and then opens the console with live maps.\n\nIn the console, hold Space: the "
    "subject performs the task, and the lamp lights. Close the console to come back here.",
    "Start the demo",
    demo,
    of_live.of_watching,
)
MONITOR = MenuItem(
    "Check electrodes",
    "Watch the signal, and see on a picture of the scalp which electrodes need attention. Nothing "
    "is saved unless you press Record in the console.",
    "Open the console",
    monitor,
    of_live.of_watching,
    (
        ask.SOURCE,
        ask.CHANNELS,
        Field(
            "contrast", "Contrast", usual="Events to compare as they come, such as A, B", more=True
        ),
        ask.BAND,
        ask.REFERENCE,
        ask.SFREQ,
    ),
)
EXPERIMENT = MenuItem(
    "Run an experiment",
    "The console opens on an electrode check. The sitting begins when you press Start there.",
    "Open the console",
    run_protocol,
    of_live.of_sitting,
    (
        Protocol("protocol", "Protocol", kept=True, needed="Choose a protocol."),
        *ask.sitting(),
        MICROPHONE,
        File("model", "Decoder for feedback", shelf="models", usual="None", many=True, more=True),
        File(
            "switch", "Switch", shelf="models", usual="None", setting="model", many=True, more=True
        ),
        replace(ask.GUARD, more=True),
        Number("seed", "Seed", usual="Drawn anew", whole=range(1_000_000), more=True),
    ),
)
CALIBRATION = MenuItem(
    "With a subject",
    "Record 20 attempts at a mental task and some rest, in about 14 minutes. A switch for this "
    "subject is made at the end.",
    "Open the console",
    run_protocol,
    of_live.of_sitting,
    (
        Choice(
            "task",
            "Mental task",
            setting="set",
            many=True,
            choices=(
                ("task=movement", "Imagine opening and closing both hands"),
                ("task=tune", "Imagine a well-known tune"),
                ("task=word", "Repeat a word in the mind"),
                ("task=eyes", "Close the eyes"),
            ),
        ),
        *ask.sitting(_CALIBRATION, asked_apart=("task",)),
    ),
    fixed={"protocol": _CALIBRATION},
    elsewhere={
        "idle": "“Rest only”, under “From recordings”",
        "brain_only": "“Brain only”, under “From recordings”",
    },
)
TRAIN_SWITCH = MenuItem(
    "From recordings",
    "Make a switch from recordings in which events mark the task. All else in them counts as rest.",
    "Calibrate",
    calibrate_switch,
    of_models.of_switch,
    (
        ask.RECORDINGS,
        Events("active", "Task events", needed="Tick the events that mark the task."),
        Number("false_per_minute", "False activations", "A minute, at most.", usual="2"),
        ask.MODEL,
        Files("idle", "Rest only", "Recordings of plain rest make the budget hold.", more=True),
        Flag("brain_only", "Brain only", "Keep the eyes and muscles out", more=True),
        Files("active_file", "Task only", "Recordings that are all task.", more=True),
        Field("ignore", "Ignore", usual="Events that are neither task nor rest", more=True),
        ask.KEEP_EYES,
        ask.CHANNELS,
        ask.EPOCH,
        *ask.READING,
    ),
)
SWITCH = MenuItem(
    "Use the switch",
    "Pick a person, and press Start. Their switch and these settings are remembered. Their own "
    "window says what to do, and can fill the screen.",
    "Start",
    operate,
    of_live.of_watching,
    (
        Who("person", "Person", usual="Pick one, or type a new code such as 01"),
        ask.SOURCE,
        File("model", "Switch", shelf="models", needed="Pick a person, or choose a switch."),
        ask.GUARD,
        Flag("relax", "Level", "Begin with 20 s of rest, which also checks the signal"),
        Choice(
            "use",
            "It operates",
            choices=(
                ("", "Nothing here"),
                ("bell", "A call bell"),
                ("board", "A board of phrases"),
            ),
        ),
        Choice(
            "send",
            "When it fires",
            "A key goes to whichever program has the focus, and a click to where the pointer is.",
            choices=(
                ("", "Send nothing"),
                ("key:space", "Press Space"),
                ("key:enter", "Press Enter"),
                ("key:click", "Click the mouse"),
                ("lsl", "Send it over the network, by LSL"),
            ),
            many=True,
        ),
        Flag("no_console", "Console", "Leave it closed, and show only the user's window"),
        Key("key", "Another key", usual="Such as a, f5 or ctrl+enter", setting="send", more=True),
        Field("task", "Their task", usual="As calibrated, such as: imagine a tune", more=True),
        ask.PER_HOUR,
        Number("sensitivity", "Sensitivity", "From -5 to 5.", usual="0", more=True),
        Choice("mode", "Mode", choices=(("", "Momentary"), ("toggle", "Toggle")), more=True),
        Flag("confirm", "Confirm", "Fire only on a second effort", more=True),
    ),
)
REPLAY = MenuItem(
    "Replay",
    "Play a recording in the console, as if it were live. With a switch or a decoder, see how it "
    "would have done.",
    "Play",
    replay,
    of_live.of_watching,
    (
        ask.RECORDING,
        File("model", "Switch or decoder", shelf="models", usual="None"),
        ask.SPEED,
        Events("contrast", "Contrast", contrast=True, more=True),
        replace(ask.GUARD, more=True),
        ask.CHANNELS,
        ask.BAND,
        ask.REFERENCE,
        *ask.READING,
    ),
)
DESCRIBE = MenuItem(
    "Describe",
    "See a recording's rate, length, channels and events.",
    "Describe",
    describe,
    of_files.of_description,
    (ask.RECORDING, ask.SFREQ, ask.EVENTS_FROM),
)
MAPS = MenuItem(
    "Maps",
    "Map the phase clusters of two classes of event, and test whether they differ.",
    "Make the maps",
    map_epochs,
    of_analyses.of_maps,
    (
        ask.RECORDINGS,
        Events(
            "contrast",
            "Contrast",
            "With none, Phasewell's own runs use their protocol's.",
            contrast=True,
        ),
        Choice(
            "preset",
            "Kind of activity",
            choices=(
                ("", "Sensorimotor, 8–30 Hz"),
                ("music", "Music, 31–56 Hz"),
                ("p300", "P300, 1–12 Hz"),
            ),
        ),
        replace(ask.REPORT, ending="-maps"),
        Flag("browse", "Window", "Also open the maps in a window (for one subject)"),
        Flag("pool", "Pool", "Take all recordings as one subject's", more=True),
        Field("classes", "Classes", usual="To map with no test, such as A, B, C", more=True),
        Files("against", "Against", "Contrast whole files with these.", more=True),
        ask.CHANNELS,
        ask.BAND,
        ask.REFERENCE,
        Number("freqs", "Frequencies", whole=range(1, 65), more=True),
        Number("window", "Map's length", "Seconds.", more=True),
        Number("threshold", "Threshold r", "Unless given, the test chooses.", more=True),
        Number("permutations", "Permutations", usual="999", whole=range(19, 100_000), more=True),
        ask.EPOCH,
        *ask.CUTTING,
        *ask.READING,
    ),
)
EVALUATE = MenuItem(
    "Score decoders",
    "Find how well decoders tell classes apart, on trials that they were not fitted to.",
    "Score",
    evaluate,
    of_analyses.of_scores,
    (
        ask.RECORDINGS,
        ask.CLASSES,
        Choices("decoder", "Decoders", "With none, the one that suits.", choices=ask.DECODERS),
        replace(ask.REPORT, ending="-scores"),
        Choice(
            "scheme",
            "Several subjects",
            choices=(
                ("", "Score each alone"),
                ("pooled", "Pool them"),
                ("leave-subject-out", "Leave one out at a time"),
            ),
            more=True,
        ),
        Files("test", "Test on", "In place of folds.", folders=True, more=True),
        Number("folds", "Folds", usual="5", whole=range(2, 101), more=True),
        Number("repeats", "Repeats", usual="1", whole=range(1, 101), more=True),
        Field("pairs", "Pairs", usual="Also score each pair: all, or one class", more=True),
        Field("sweep", "Sweep", usual="Such as cepstra=1..21", many=True, more=True),
        ask.CHANNELS,
        ask.EPOCH,
        *ask.CUTTING,
        *ask.READING,
    ),
)
TRAIN_DECODER = MenuItem(
    "Train a decoder",
    "Fit a decoder to all the trials, to give feedback in an experiment or to try in a replay.",
    "Train",
    train_decoder,
    of_models.of_decoder,
    (
        ask.RECORDINGS,
        ask.CLASSES,
        Choice("decoder", "Decoder", choices=ask.DECODERS),
        replace(ask.MODEL, ending="-decoder"),
        ask.CHANNELS,
        ask.EPOCH,
        *ask.CUTTING,
        *ask.READING,
    ),
)
CONVERT = MenuItem(
    "Convert",
    "Write a recording and its events in another format. The original stays as it is.",
    "Convert",
    convert,
    of_files.of_conversion,
    (
        ask.RECORDING,
        replace(
            ask.MODEL,
            setting="out",
            ending="",
            kinds=(
                (".vhdr", "BrainVision"),
                (".edf", "EDF"),
                (".bdf", "BDF"),
                (".fif", "FIF"),
                (".csv", "CSV"),
                (".dat", "BCI2000"),
            ),
        ),
        ask.CHANNELS,
        *ask.READING,
    ),
)
DOCTOR = MenuItem(
    "Check this computer",
    "List its libraries, sound devices, serial ports and amplifiers, and say what is missing.",
    "Check",
    diagnose,
    of_checks.of_computer,
    (Flag("lsl", "Network", "Also search it for LSL streams"),),
)

REHEARSAL = MenuItem(
    "Rehearse",
    "",
    "",
    rehearse,
    of_live.of_rehearsal,
    tuple(own for own in EXPERIMENT.fields if own.key in _REHEARSED),
)
TIMING = MenuItem(
    "Check the timing",
    "Measure how steadily this computer shows pictures and plays sounds. First run a cable from "
    "its sound output to its input. It takes about two minutes.",
    "Measure",
    time_cues,
    of_checks.of_timing,
    (
        ask.SOURCE,
        *(replace(own, more=False) for own in (SPEAKER, MICROPHONE, SCREEN)),
        Field("channel", "Photodiode", usual="The input that it is on, if there is one"),
        Number("cues", "Cues", usual="200", whole=range(5, 5001), more=True),
    ),
)
REVIEW = MenuItem(
    "Review",
    "Step through the trials, and mark those with eye artefacts, those to discard, bad channels "
    "and bad stretches. The signal never changes, and every analysis honours the marks.",
    "Open the review",
    review,
    of_files.of_review,
    (ask.RECORDINGS,),
)
EXPORT = MenuItem(
    "Export speech",
    "Write a subject's imagined-speech runs as the original MATLAB database and BCI2000 files.",
    "Export",
    export,
    of_files.of_export,
    (
        Folder("study", "Data folder", needed="Choose a folder for the recordings."),
        Code("subject", "Subject", usual="Needed if there are several"),
        Code("session", "Session", usual="All"),
        Choice("to", "Format", choices=(("", "Both"), ("mat", "MATLAB"), ("dat", "BCI2000"))),
        Folder("out", "Save in", shelf="results", needed="Choose a folder to save in."),
    ),
)

MENU: dict[str, tuple[MenuItem | Place, ...]] = {
    STUDY.title: (STUDY,),
    DEMO.title: (DEMO,),
    _SET_UP: (RIG, TIMING),
    MONITOR.title: (MONITOR,),
    EXPERIMENT.title: (EXPERIMENT,),
    TRAIN_SWITCH.action: (CALIBRATION, TRAIN_SWITCH),
    SWITCH.title: (SWITCH,),
    REPLAY.title: (REPLAY,),
    REVIEW.title: (REVIEW,),
    _ANALYSE: (DESCRIBE, MAPS, EVALUATE, TRAIN_DECODER, CONVERT, EXPORT),
    DOCTOR.title: (DOCTOR,),
}
HELP = {
    STUDY.title: "study",
    _SET_UP: "rig",
    EXPERIMENT.title: "experiment",
    TRAIN_SWITCH.action: "switch",
    SWITCH.title: "switch",
    REVIEW.title: "review",
    _ANALYSE: "analyse",
    DOCTOR.title: "rig",
}
"""The topic that F1 opens. For the rest it is the console."""
JOBS = [item for group in MENU.values() for item in group if isinstance(item, MenuItem)]


def all_labels() -> dict[str, str]:
    """What the forms call each setting, for a message that names one of another form."""
    return {key: label for item in JOBS for key, label in item.labels.items()}
