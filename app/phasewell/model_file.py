"""The file of a switch or decoder: a ZIP archive of JSON and arrays. Opening one runs no code."""

import io
import json
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Literal

import numpy as np
from pydantic import BaseModel, ValidationError

from phasewell.arrays import Floats
from phasewell.errors import UserError, about
from phasewell.files import check_destination, replacing
from phasewell.setting_names import named

FORMAT_VERSION = 2
MAX_BYTES = 64 << 20

Kind = Literal["switch", "decoder"]

_MAKING = {"switch": "active", "decoder": "decoder"}
_FORMAT = "phasewell-model"
_HEADER = "model.json"
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, RuntimeError)


@dataclass(frozen=True)
class Container:
    """An open model file of either kind. `fields` are its JSON."""

    fields: Mapping[str, object]
    archive: zipfile.ZipFile

    def arrays(self) -> dict[str, Floats]:
        names = (n.removesuffix(".npy") for n in self.archive.namelist() if n.endswith(".npy"))
        return {name: _read_array(self.archive, name) for name in names}


@about("output")
def check_model_destination(path: Path) -> None:
    """A model may replace an older model, and nothing else: a slip must not cost a recording."""
    check_destination(path)
    if path.exists() and path.stat().st_size > 0:
        try:
            with zipfile.ZipFile(path) as archive:
                archive.getinfo(_HEADER)
        except (OSError, *_DAMAGE) as error:
            raise UserError(
                f"{path} exists and is not a model, so it is kept. Choose another name."
            ) from error


def save_container(content: bytes, path: Path) -> None:
    check_model_destination(path)
    with replacing(path) as file:
        file.write(content)


def container_bytes(kind: Kind, header: BaseModel, arrays: Mapping[str, Floats]) -> bytes:
    fields = {
        "format": _FORMAT,
        "format_version": FORMAT_VERSION,
        "kind": kind,
        "program_version": version("phasewell"),
        **json.loads(header.model_dump_json()),
    }
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        # A bare ZipInfo has a fixed date, so the same calibration gives the same bytes.
        archive.writestr(zipfile.ZipInfo(_HEADER), json.dumps(fields, indent=2))
        for name, values in arrays.items():
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w") as member:
                array = np.ascontiguousarray(values, dtype="<f8")
                np.lib.format.write_array(member, array, version=(1, 0), allow_pickle=False)
    if file.tell() > MAX_BYTES:
        raise UserError(
            f"The model would take {file.tell() >> 20} MB, and a model file holds "
            f"{MAX_BYTES >> 20}. Use fewer channels, or a linear classifier."
        )
    return file.getvalue()


def model_kind(path: Path) -> Kind:
    with opened(path) as container:
        return "decoder" if container.fields["kind"] == "decoder" else "switch"


@contextmanager
def opened(path: Path, kind: Kind | None = None, *passing: type[Exception]) -> Iterator[Container]:
    """Whatever goes wrong in reading counts as damage, but for the errors in `passing`."""
    try:
        with zipfile.ZipFile(path) as archive:
            yield Container(_read_fields(archive, path, kind), archive)
    except FileNotFoundError as error:
        raise UserError(
            f"There is no model {path}. Calibrate a switch, or train a decoder."
        ) from error
    except OSError as error:
        raise UserError(f"Cannot read the model {path}: {error.strerror}.") from error
    except _DAMAGE as error:
        if isinstance(error, (_UnsuitedError, *passing)):
            raise
        raise UserError(
            f"{path} is not a Phasewell model, or is damaged ({_cause(error)}). "
            "Give a switch or a decoder that Phasewell made."
        ) from error


class _UnsuitedError(UserError):
    pass


def _read_fields(archive: zipfile.ZipFile, path: Path, kind: Kind | None) -> dict[str, object]:
    if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
        raise ValueError(f"it holds more than {MAX_BYTES >> 20} MB")
    fields = json.loads(archive.read(_HEADER))
    if not isinstance(fields, dict) or fields.get("format") != _FORMAT:
        raise ValueError(f"{_HEADER} is of another kind")
    stated = fields.get("format_version")
    if isinstance(stated, int) and stated > FORMAT_VERSION:
        raise _UnsuitedError(
            f"{path} is a model of format {stated}, and this Phasewell reads up to "
            f"{FORMAT_VERSION}. Upgrade Phasewell."
        )
    if not isinstance(stated, int) or (found := str(fields.get("kind"))) not in _MAKING:
        raise ValueError("it does not state its format_version and kind")
    if kind and found != kind:
        raise _UnsuitedError(
            f"{path} is a {found}, and a {kind} is needed here. "
            f"Train one with {named(_MAKING[kind])}."
        )
    return fields


def _read_array(archive: zipfile.ZipFile, name: str) -> Floats:
    """Read by hand, so that a shape in the header cannot ask for more than the file holds."""
    member = io.BytesIO(archive.read(f"{name}.npy"))
    np.lib.format.read_magic(member)
    shape, fortran_order, dtype = np.lib.format.read_array_header_1_0(member)
    if dtype != np.dtype("<f8"):
        raise ValueError(f"{name} does not hold float64 numbers")
    array = np.frombuffer(member.read(), dtype).reshape(shape, order="F" if fortran_order else "C")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} is not finite")
    return np.array(array, dtype=np.float64, order="C")


def _cause(error: Exception) -> str:
    if isinstance(error, ValidationError):
        first = error.errors()[0]
        return f"{'.'.join(map(str, first['loc']))}: {first['msg']}"
    return str(error.args[0] if error.args else type(error).__name__)
