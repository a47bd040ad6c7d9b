"""A forked child reads a table, or is told at once to use spawn. It never hangs."""

import subprocess
import sys

import pytest

from tests.io.samples import FIXTURES

SCRIPT = """
import multiprocessing, sys
import rulworth as rw

def read(path):
    try:
        return len(rw.read_predictions(path).models)
    except rw.InputError as error:
        return str(error)

def price(predictions):
    return rw.life_cycle_cost(predictions, costs=rw.Costs(100, 10), threshold=20).cost_rate

if __name__ == "__main__":
    path, method, parent = sys.argv[1:]
    first = rw.read_predictions(path) if parent == "has read" else None
    with multiprocessing.get_context(method).Pool(1) as pool:
        print(pool.apply_async(read, [path]).get(60))
        assert first is None or pool.apply_async(price, [first]).get(60) == price(first)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs fork")
@pytest.mark.parametrize(
    ("method", "parent", "said"),
    [("fork", "has read", '"spawn"'), ("fork", "has not", "1"), ("spawn", "has read", "1")],
)
def test_reading_in_a_child(tmp_path, method, parent, said):
    (tmp_path / "run.py").write_text(SCRIPT)
    words = [sys.executable, tmp_path / "run.py", FIXTURES / "predictions/base.csv", method, parent]
    assert said in subprocess.run(words, capture_output=True, text=True, check=True).stdout
