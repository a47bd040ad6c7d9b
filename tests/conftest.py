"""Fixtures for every test: the command line, and the public data files."""

import json
import re
import shlex
import shutil
from contextlib import chdir
from dataclasses import dataclass
from pathlib import Path
from unittest import mock

import pytest
from hypothesis import settings

from rulworth.cli.app import app
from rulworth.cli.main import dispatch, main

ROOT = Path(__file__).resolve().parents[1]

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption(
        "--refresh", action="store_true", help="Rewrite the manual's quoted output and pictures."
    )


@dataclass
class Run:
    status: int
    out: str
    err: str


class Command:
    """Runs ``rulworth`` in this process."""

    def __init__(self, capsys):
        self._capsys = capsys

    def __call__(self, *words):
        status = main([str(word) for word in words])
        return Run(status, *self._capsys.readouterr())

    def json(self, *words):
        """The strict JSON of a run that succeeds."""
        run = self(*words, "--json")
        assert run.status == 0, run.err
        return json.loads(run.out, parse_constant=pytest.fail)

    def refusal(self, *words):
        """The one-line message of a run that is refused."""
        run = self(*words)
        assert (run.status, run.out, run.err.count("\n")) == (2, "", 1), run
        return run.err

    def refusal_code(self, *words):
        """The code of the error by which a run is refused."""
        with mock.patch("rulworth.cli.main.dispatch", side_effect=self._noting_errors):
            self.refusal(*words)
        return self._error.code

    def offers(self, code, *words):
        """Each command that a run offers when it is refused with this code, as its words."""
        assert self.refusal_code(*words) == code
        return [shlex.split(x) for x in re.findall(r"`rulworth (.+?)`", str(self._error))]

    def _noting_errors(self, words):
        try:
            return dispatch(words)
        except Exception as error:
            self._error = error
            raise


@pytest.fixture
def cli(capsys):
    return Command(capsys)


@pytest.fixture(scope="session")
def shared_data():
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public data files are not in ../shared/data")
    return folder


@pytest.fixture(scope="session")
def made_up_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("made_up")
    assert main(["example", str(folder)]) == 0
    return folder


@pytest.fixture(scope="session")
def generated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("generated")
    with chdir(folder):
        assert main(["example"]) == 0
        shutil.copy("model_a.csv", "predictions.csv")
        assert (
            main(["fit", "crack", "readings.csv", "--failure-length=30", "--out=model.toml"]) == 0
        )
        costs = "--interval=10", "--failure-cost=100", "--preventive-cost=10"
        assert main(["optimize", "model_b.csv", *costs, "--save-rule=rule.toml"]) == 0
    return folder


@pytest.fixture
def example_folder(generated, tmp_path, monkeypatch):
    """The current folder, holding the made-up files, and a model and a rule fitted to them."""
    shutil.copytree(generated, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def _commands(parent, words=()):
    for name in parent:
        if name.startswith("-"):
            continue
        if parent[name].default_command is None:
            yield from _commands(parent[name], (*words, name))
        else:
            yield (*words, name)


@pytest.fixture(params=list(_commands(app)), ids=" ".join)
def command(request):
    """Each command in turn, as the words that name it."""
    return request.param
