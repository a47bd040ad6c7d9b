"""Every code has one message, every message is used, and each call gives what its message needs."""

import ast
import pickle
import re
import string
import tomllib
from collections import Counter
from pathlib import Path

import pytest

import rulworth as rw
from rulworth._errors import refusal
from rulworth.cli.flags import as_flag
from rulworth.words import catalogue

PACKAGE = Path(rw.__file__).parent
TREES = {
    path.relative_to(PACKAGE).as_posix(): ast.parse(path.read_text(encoding="utf-8"))
    for path in PACKAGE.rglob("*.py")
}


def nodes(kind):
    return [(name, x) for name, tree in TREES.items() for x in ast.walk(tree) if type(x) is kind]


def fields(code):
    parts = string.Formatter().parse(catalogue.messages()[code])
    return {re.split(r"[.\[]", name)[0] for _, name, _, _ in parts if name and name[0] != "@"}


def test_no_code_has_two_messages():
    files = (PACKAGE / "words" / "messages").iterdir()
    found = Counter(code for each in files for code in tomllib.loads(each.read_text("utf-8")))
    assert [code for code, count in found.items() if count > 1] == []


def test_every_message_is_used():
    assert set(catalogue.messages()) - {each.value for _, each in nodes(ast.Constant)} == set()


def test_each_call_gives_the_values_of_its_message():
    wrong = []
    for name, call in nodes(ast.Call):
        given = {keyword.arg for keyword in call.keywords}
        if getattr(call.func, "id", None) in ("refusal", "warning", "note") and None not in given:
            first = call.args[0]
            for code in [first.body, first.orelse] if isinstance(first, ast.IfExp) else [first]:
                if isinstance(code, ast.Constant) and not fields(code.value) <= given:
                    wrong.append((name, code.value))
    assert wrong == []


@pytest.mark.parametrize(
    ("message", "value", "text"),
    [
        ("{x:show3} {x:percent2}", 0.12345, "0.123 12%"),
        ("{x:count unit}", 2000, "2,000 units"),
        ("{x:or}", ["a", "b", "c"], "'a', 'b' or 'c'"),
        ("{x}", "{@risk}", "{@risk}"),
    ],
)
def test_formats(monkeypatch, message, value, text):
    monkeypatch.setitem(catalogue.messages(), "trial", message)
    assert catalogue.sentence("trial", {"x": value}) == text


def test_a_setting_is_an_argument_in_python_and_a_flag_on_the_command_line(monkeypatch):
    monkeypatch.setitem(catalogue.messages(), "trial", "{@lead_time} {@predictor:pf}")
    assert str(refusal("trial")) == "`lead_time` predictor='pf'"
    with catalogue.naming_settings(as_flag):
        assert str(refusal("trial")) == "--lead-time --predictor pf"


def test_an_error_keeps_its_code_between_processes():
    error = pickle.loads(pickle.dumps(refusal("negative", name="cost", value=-1)))
    assert error.code == "negative"
