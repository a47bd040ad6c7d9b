"""Write the made-up files into a folder, and never over a file of the user's."""

from pathlib import Path

from rulworth import _fork
from rulworth._errors import refusal
from rulworth._plain import PathLike
from rulworth.analyses.example import logs, models, readings, records
from rulworth.analyses.example.result import ExampleFile, ExampleFiles
from rulworth.domain.remark import note
from rulworth.io.files import as_path, atomic_output, read_bytes

_MAKERS = (models.files, logs.files, records.files, readings.files)


def write_examples(folder: PathLike = ".") -> ExampleFiles:
    """Write the files into `folder`, which is made if need be.

    If a file of one of their names is there and differs, nothing is written.
    """
    _fork.check()
    place = as_path(folder)
    made = {name: text.encode() for maker in _MAKERS for name, text in maker().items()}
    try:
        there = [name for name in made if (place / name).is_symlink() or (place / name).exists()]
        if differing := [name for name in there if not _holds(place / name, made[name])]:
            raise refusal("example_would_overwrite", folder=str(place), names=differing)
        if place.exists() and not place.is_dir():
            raise refusal("example_folder_is_file", folder=str(place))
        place.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise refusal("cannot_write", path=place, reason=error.strerror) from None
    for name in made.keys() - there:
        with atomic_output(place / name) as draft:
            draft.write_bytes(made[name])
    files = tuple(ExampleFile(name, content.count(b"\n") - 1) for name, content in made.items())
    return ExampleFiles(folder=str(place), files=files, remarks=(note("example_next"),))


def _holds(path: Path, content: bytes) -> bool:
    return path.is_file() and read_bytes(path, len(content) + 1) == content
