"""The flags that every command has, and the emission of its result.

A command is a function that takes ``output: Output`` or ``output: PlotOutput`` and returns a
`Result`. Its `Path` parameters are inputs, but for those named in `OUTPUTS`.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from rulworth._errors import InputError
from rulworth.analyses.result import Result
from rulworth.cli.flags import Flags, by_name
from rulworth.io.files import check_output

OUTPUTS = {
    "out": (),
    "readings": (".csv", ".parquet"),
    "plot": (".png", ".svg", ".pdf"),
    "csv": (".csv",),
    "save_rule": (".toml",),
    "per_unit": (".csv", ".xlsx", ".parquet"),
}


class Output(Flags, title="Output", sort_key=99):
    details: bool = False
    """Print every table and note, with more digits."""
    json: bool = False
    """Print one JSON object and nothing else."""
    csv: Path | None = None
    """Also write the first table of `--details` to this CSV file."""
    study: Path | None = None
    """A TOML file of flags, as `key = value` lines. A flag that is typed wins."""


class PlotOutput(Output, title="Output", sort_key=99):
    plot: Path | None = None
    """Draw the result to this png, svg or pdf file."""


def check_paths(arguments: Mapping[str, Any]) -> None:
    """Refuse, before any work, an output that cannot be written or would replace a file in use."""
    named = by_name(arguments).items()
    values = [
        (name, x) for name, value in named for x in (value if type(value) is tuple else [value])
    ]
    paths = [(name, value) for name, value in values if isinstance(value, Path)]
    inputs = [path for name, path in paths if name not in OUTPUTS]
    outputs = [
        check_output(p, inputs=inputs, suffixes=OUTPUTS[n]) for n, p in paths if n in OUTPUTS
    ]
    if len({path.resolve() for path in outputs}) < len(outputs):
        raise InputError("Two outputs name the same file. Give each its own name.")


def emit(result: Result, output: Output) -> None:
    """Write the files that were asked for, then print."""
    from rulworth.present.terminal import print_result

    if isinstance(output, PlotOutput) and output.plot:
        from rulworth.present.plots import plot

        plot(result, output.plot)
    if output.csv:
        result.to_csv(output.csv)
    print_result(result, as_json=output.json, details=output.details)
