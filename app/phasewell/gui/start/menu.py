"""The start window's menu: each job's form, and the groups that the forms stand in.

A form lists only the settings that stand in view or need a special field. Every other setting of
its job's request gets a plain field under More options.
"""

from dataclasses import replace

from phasewell.gui.results import of_analyses, of_checks, of_files, of_live, of_models
from phasewell.gui.start.forms import questions as ask
from phasewell.gui.start.forms.devices import MICROPHONE, SCREEN, SPEAKER
from phasewell.gui.start.forms.fields import (
    Budget,
    Choice,
    Choices,
    Code,
    Events,
    File,
    Files,
    Folder,
    Key,
    Protocol,
    Who,
)
from phasewell.gui.start.forms.from_request import form_fields
from phasewell.gui.start.menu_item import Group, MenuItem, Place
from phasewell.jobs.calibrate import calibrate_switch
from phasewell.jobs.convert import convert
from phasewell.jobs.demo import demo
from phasewell.jobs.describe import describe
from phasewell.jobs.diagnose import diagnose
from phasewell.jobs.evaluate import evaluate
from phasewell.jobs.export import export
from phasewell.jobs.maps.job import map_epochs
from phasewell.jobs.monitor import monitor
from phasewell.jobs.operate import operate
from phasewell.jobs.replay import replay
from phasewell.jobs.review import review
from phasewell.jobs.run import rehearse, run_protocol
from phasewell.jobs.settings.live import SIGNALS_HELP, ContrastSettings
from phasewell.jobs.settings.maps import MappingSettings
from phasewell.jobs.settings.switch import RESEARCH_TOOL, GuardOptions
from phasewell.jobs.time_cues import time_cues
from phasewell.jobs.train import train_decoder
from phasewell.messages import Message, in_context, joined

_CALIBRATION_PROTOCOL = "switch-calibration"
_REHEARSED = (
    "protocol",
    "session",
    "language",
    "set",
    "speed",
    "screen",
    "windowed",
    "speaker",
    "reference",
)
"""The answers of an experiment's form that its rehearsal takes over."""
_BEST_REFERENCE = {"reference": "best"}
"""For a console whose form does not ask about the maps."""
_OPTIONAL_CODES = replace(ask.SUBJECT, more=True), replace(ask.SESSION, more=True)

STUDY = Place(Message("The study"))
RIG = Place(Message("Set up a rig"))
DEMO = MenuItem(
    title=Message("Try the demo"),
    about=Message(
        "See Phasewell at work, with no amplifier. It calibrates a brain switch on a simulated "
        "subject, and then opens the console with live maps.\n\nIn the console, hold Space: the "
        "subject performs the task, and the lamp lights. Close the console to come back here."
    ),
    action=Message("Start the demo"),
    job=demo,
    summarise=of_live.of_watching,
    fixed=_BEST_REFERENCE,
)
MONITOR = MenuItem(
    title=Message("Check electrodes"),
    about=Message(
        "Watch the signal, and see on a picture of the scalp which electrodes need attention. "
        "Nothing is saved unless you press Record in the console."
    ),
    action=Message("Open the console"),
    job=monitor,
    summarise=of_live.of_watching,
    fields=form_fields(
        monitor,
        ask.SOURCE,
        File("model", shelf="models", usual=ask.NO_MODEL, more=True),
        File("signals", hint=SIGNALS_HELP, shelf="protocols", more=True),
        *_OPTIONAL_CODES,
    ),
)
EXPERIMENT = MenuItem(
    title=Message("Run an experiment"),
    about=Message(
        "The console opens on an electrode check. The sitting begins when you press Start there."
    ),
    action=Message("Open the console"),
    job=run_protocol,
    summarise=of_live.of_sitting,
    fields=form_fields(
        run_protocol,
        Protocol("protocol", kept=True, needed=Message("Choose a protocol.")),
        *ask.sitting(),
        MICROPHONE,
        File("model", shelf="models", usual=ask.NO_MODEL, many=True, more=True),
        File(
            "switch",
            Message("Switch"),
            setting="model",
            shelf="models",
            usual=ask.NO_MODEL,
            many=True,
            more=True,
        ),
    ),
)
CALIBRATION = MenuItem(
    title=Message("With a subject"),
    about=Message(
        "Record 20 attempts at a mental task and some rest, in about 14 minutes. A switch for this "
        "subject is made at the end."
    ),
    action=Message("Open the console"),
    job=run_protocol,
    summarise=of_live.of_sitting,
    fields=form_fields(
        run_protocol,
        Choice(
            "task",
            Message("Mental task"),
            setting="set",
            many=True,
            choices=(
                ("task=movement", Message("Imagine opening and closing both hands")),
                ("task=tune", Message("Imagine a well-known tune")),
                ("task=word", Message("Repeat a word in the mind")),
                ("task=eyes", Message("Close the eyes")),
            ),
        ),
        *ask.sitting(_CALIBRATION_PROTOCOL, asked_apart=("task",)),
        # This protocol has no use for them.
        leaving_out=("protocol", "model", "microphone", *GuardOptions.settings()),
    ),
    fixed={"protocol": _CALIBRATION_PROTOCOL},
    elsewhere={
        "idle": Message("“Rest only”, under “From recordings”"),
        "brain_only": Message("“Brain only”, under “From recordings”"),
        "clusters_only": Message("“Phase clusters only”, under “From recordings”"),
    },
)
TRAIN_SWITCH = MenuItem(
    title=Message("From recordings"),
    about=Message(
        "Make a switch from recordings in which events mark the task. All else in them counts as "
        "rest. You can add recorded use of the guard: its prompts are trials too."
    ),
    action=Message("Calibrate"),
    job=calibrate_switch,
    summarise=of_models.of_switch,
    fields=form_fields(
        calibrate_switch,
        ask.RECORDINGS,
        Events("active"),
        "false_per_minute",
        replace(ask.MODEL, ending="-switch"),
    ),
)
SWITCH = MenuItem(
    title=Message("Use the switch"),
    about=joined(
        [
            Message(
                "Pick a person, and press Start. Their switch and these settings are remembered. "
                "Their own window says what to do, and can fill the screen."
            ),
            RESEARCH_TOOL,
        ]
    ),
    action=Message("Start"),
    job=operate,
    summarise=of_live.of_watching,
    fields=form_fields(
        operate,
        Who("person", usual=Message("Pick one, or type a new code such as 01")),
        ask.SOURCE,
        File("model", shelf="models", needed=Message("Pick a person, or choose a switch.")),
        "use",
        "guard",
        Budget(
            "false_per_hour",
            hint=Message("An involuntary response to “go” is not covered."),
            choices=(
                ("", Message("One false activation an hour")),
                ("0.5", Message("One in two hours")),
                ("0.25", Message("One in four hours, which is slower to wake")),
            ),
        ),
        "alarm_after",
        "relax",
        Choice(
            "send",
            Message("When it fires"),
            Message(
                "A key goes to whichever program has the focus, and a click to where the pointer "
                "is."
            ),
            choices=(
                ("", Message("Send nothing")),
                ("key:space", Message("Press Space")),
                ("key:enter", Message("Press Enter")),
                ("key:click", Message("Click the mouse")),
                ("lsl", Message("Send it over the network, by LSL")),
            ),
            many=True,
        ),
        "no_console",
        Key(
            "key",
            Message("Another key"),
            usual=Message("Such as a, f5 or ctrl+enter"),
            setting="send",
            more=True,
        ),
        *_OPTIONAL_CODES,
        # The maps never change the switch, and a carer should not have to look past them.
        leaving_out=(*MappingSettings.settings(), *ContrastSettings.settings()),
    ),
    fixed=_BEST_REFERENCE,
)
REPLAY = MenuItem(
    title=Message("Replay"),
    about=Message(
        "Play a recording in the console, as if it were live. With a switch or a decoder, see how "
        "it would have done."
    ),
    action=Message("Play"),
    job=replay,
    summarise=of_live.of_watching,
    fields=form_fields(
        replay,
        ask.RECORDING,
        File("model", shelf="models", usual=ask.NO_MODEL),
        "speed",
        Events("contrast", contrast=True, more=True),
        File("signals", hint=SIGNALS_HELP, shelf="protocols", more=True),
    ),
)
DESCRIBE = MenuItem(
    title=Message("Describe"),
    about=Message("See a recording's rate, length, channels and events."),
    action=Message("Describe"),
    job=describe,
    summarise=of_files.of_description,
    fields=form_fields(describe, ask.RECORDING),
)
MAPS = MenuItem(
    title=Message("Maps"),
    about=Message("Map the phase clusters of two classes of event, and test whether they differ."),
    action=Message("Make the maps"),
    job=map_epochs,
    summarise=of_analyses.of_maps,
    fields=form_fields(
        map_epochs,
        ask.RECORDINGS,
        Events(
            "contrast",
            hint=Message("With none, Phasewell's own runs use their protocol's."),
            contrast=True,
        ),
        "preset",
        "reference",
        replace(ask.REPORT, ending="-maps"),
        "browse",
    ),
)
EVALUATE = MenuItem(
    title=Message("Score decoders"),
    about=Message(
        "Find how well decoders tell classes apart, on trials that they were not fitted to."
    ),
    action=in_context("a button", "Score"),
    job=evaluate,
    summarise=of_analyses.of_scores,
    fields=form_fields(
        evaluate,
        ask.RECORDINGS,
        ask.CLASSES,
        Choices("decoder", hint=Message("With none, the one that suits."), choices=ask.DECODERS),
        replace(ask.REPORT, ending="-scores"),
        Files("test", hint=Message("In place of folds."), folders=True, more=True),
    ),
)
TRAIN_DECODER = MenuItem(
    title=Message("Train a decoder"),
    about=Message(
        "Fit a decoder to all the trials, to give feedback in an experiment or to try in a replay."
    ),
    action=Message("Train"),
    job=train_decoder,
    summarise=of_models.of_decoder,
    fields=form_fields(
        train_decoder,
        ask.RECORDINGS,
        ask.CLASSES,
        Choice("decoder", choices=ask.DECODERS),
        replace(ask.MODEL, ending="-decoder"),
    ),
)
CONVERT = MenuItem(
    title=Message("Convert"),
    about=Message(
        "Write a recording and its events in another format. The original stays as it is."
    ),
    action=Message("Convert"),
    job=convert,
    summarise=of_files.of_conversion,
    fields=form_fields(
        convert,
        ask.RECORDING,
        replace(
            ask.MODEL,
            setting="out",
            kinds=(
                (".vhdr", "BrainVision"),
                (".edf", "EDF"),
                (".bdf", "BDF"),
                (".fif", "FIF"),
                (".csv", "CSV"),
                (".dat", "BCI2000"),
            ),
        ),
    ),
)
DOCTOR = MenuItem(
    title=Message("Check this computer"),
    about=Message(
        "List its libraries, sound devices, serial ports and amplifiers, and say what is missing."
    ),
    action=in_context("a button", "Check"),
    job=diagnose,
    summarise=of_checks.of_computer,
    fields=form_fields(diagnose, "lsl"),
)
REHEARSAL = MenuItem(
    title=Message("Rehearse"),
    about="",  # It has no page of its own. A button of the experiment's form begins it.
    action="",
    job=rehearse,
    summarise=of_live.of_rehearsal,
    fields=tuple(field for field in EXPERIMENT.fields if field.key in _REHEARSED),
)
TIMING = MenuItem(
    title=Message("Check the timing"),
    about=Message(
        "Measure how steadily this computer shows pictures and plays sounds. First run a cable "
        "from its sound output to its input. It takes about two minutes."
    ),
    action=Message("Measure"),
    job=time_cues,
    summarise=of_checks.of_timing,
    fields=form_fields(
        time_cues,
        ask.SOURCE,
        replace(SPEAKER, more=False),
        replace(MICROPHONE, more=False),
        replace(SCREEN, more=False),
        "channel",
    ),
)
REVIEW = MenuItem(
    title=Message("Review"),
    about=Message(
        "Step through the trials, and mark those with eye artefacts, those to discard, bad "
        "channels and bad stretches. The signal never changes, and every analysis honours the "
        "marks."
    ),
    action=Message("Open the review"),
    job=review,
    summarise=of_files.of_review,
    fields=form_fields(review, ask.RECORDINGS),
)
EXPORT = MenuItem(
    title=Message("Export speech"),
    about=Message(
        "Write a subject's imagined-speech runs as the original MATLAB database and BCI2000 files."
    ),
    action=Message("Export"),
    job=export,
    summarise=of_files.of_export,
    fields=form_fields(
        export,
        replace(ask.DATA_FOLDER, key="study"),
        Code("subject", usual=Message("Needed if there are several")),
        Code("session", usual=in_context("sessions", "All")),
        "to",
        Folder("out", shelf="results", needed=Message("Choose a folder to save in.")),
    ),
)

MENU = (
    Group(STUDY.title, (STUDY,), help_topic="study"),
    Group(DEMO.title, (DEMO,)),
    Group(Message("Set up"), (RIG, TIMING), help_topic="rig"),
    Group(MONITOR.title, (MONITOR,)),
    Group(EXPERIMENT.title, (EXPERIMENT,), help_topic="experiment"),
    Group(Message("Calibrate"), (CALIBRATION, TRAIN_SWITCH), help_topic="switch"),
    Group(SWITCH.title, (SWITCH,), help_topic="switch"),
    Group(REPLAY.title, (REPLAY,)),
    Group(REVIEW.title, (REVIEW,), help_topic="review"),
    Group(
        Message("Analyse"),
        (DESCRIBE, MAPS, EVALUATE, TRAIN_DECODER, CONVERT, EXPORT),
        help_topic="analyse",
    ),
    Group(DOCTOR.title, (DOCTOR,), help_topic="rig"),
)
JOBS = [item for group in MENU for item in group.items if isinstance(item, MenuItem)]


def all_labels() -> dict[str, str]:
    """Return what the forms call each setting, for a message that names one of another form."""
    labels: dict[str, str] = {}
    for item in JOBS:
        labels |= item.labels
    return labels
