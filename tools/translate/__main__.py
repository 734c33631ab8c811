"""Add the source's new texts to each catalogue, drop those that are gone, and compile it.

Then translate what it lists, in Qt Linguist (`pyside6-linguist`) or any editor, and run it again.
"""

import sys

from phasewell.gui.language import FOLDER
from tools.translate import catalogue
from tools.translate.window_texts import untranslated


def main() -> int:
    faults = [f"Not given to tr: {place}" for place in untranslated()]
    for path in sorted(FOLDER.glob("*.ts")):
        known = catalogue.read(path)
        catalogue.write(path, now := {key: known.get(key, "") for key in catalogue.wanted()})
        catalogue.compile_beside(path)
        faults += [f"{path.name} lacks: {key[1]}" for key, text in now.items() if not text]
    print("\n".join(faults) or "Every text is translated.")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
