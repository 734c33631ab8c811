"""The questions about devices that both a job's form and a rig's ask."""

from phasewell.gui.start.forms import lookups
from phasewell.gui.start.forms.fields import Flag, Listed, Monitor

ADDRESSES = {
    "cyton": Listed(
        "address",
        "Serial port",
        usual="The dongle's, such as COM3",
        look=lookups.serial_ports,
        none_found="There is no serial port. Plug the dongle in.",
    ),
    "lsl": Listed(
        "address",
        "Stream",
        usual="The stream's name; with none, the only EEG stream",
        look=lookups.lsl_streams,
        search="Search the network",
        none_found="No stream was found. Start the program that sends it, on the same network.",
    ),
    "brainflow": Listed(
        "address",
        "Board",
        usual="The board, such as muse_2 or ganglion:COM3",
        look=lookups.brainflow_boards,
    ),
}
SPEAKER = Listed(
    "speaker", "Speaker", usual="The rig's", look=lookups.speakers, more=True, kept=True
)
MICROPHONE = Listed(
    "microphone", "Microphone", usual="The rig's", look=lookups.microphones, more=True, kept=True
)
PHOTODIODE = Flag("photodiode", "Photodiode", "Flip a patch with each screen", more=True, kept=True)
SCREEN = Monitor(
    "screen", "Subject's monitor", usual="The rig's, or the last", more=True, kept=True
)
