"""Our plots and the user's Matplotlib settings leave each other alone."""

import io
import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import matplotlib as mpl
import matplotlib.style
import pytest

import rulworth as rw
from rulworth.present.plots.style import house_style
from tests.io.samples import FIXTURES

LIVES = FIXTURES / "lives" / "two_modes.csv"
ODD = {"text.usetex": True, "font.size": 30, "savefig.bbox": "tight", "lines.linewidth": 9}
ODD |= {"axes.formatter.use_mathtext": True, "figure.autolayout": True, "font.family": "serif"}


@pytest.fixture(scope="module")
def result():
    return rw.fit_lives(LIVES)


def picture(result):
    result.plot().savefig(saved := io.BytesIO(), format="png")
    return saved.getvalue()


@pytest.mark.parametrize("style", [ODD, "dark_background", "ggplot"])
def test_a_users_style_changes_no_pixel_and_is_kept(result, style):
    usual = picture(result)
    with matplotlib.style.context(style):
        before = dict(mpl.rcParams)
        assert picture(result) == usual
        assert dict(mpl.rcParams) == before and type(mpl.rcParams) is mpl.RcParams


def test_threads_draw_the_same_picture(result):
    with ThreadPoolExecutor(3) as pool:
        assert set(pool.map(picture, [result] * 3)) == {picture(result)}


def test_another_thread_keeps_its_settings_while_we_draw():
    seen = []
    with mpl.rc_context({"font.size": 30}), house_style():
        thread = threading.Thread(target=lambda: seen.append(mpl.rcParams["font.size"]))
        thread.start()
        thread.join()
        assert (seen, mpl.rcParams["font.size"]) == ([30], 9.5)


@pytest.mark.parametrize("backend", ["module://matplotlib_inline.backend_inline", "inline"])
def test_a_notebooks_backend_that_is_not_installed(tmp_path, backend):
    words = [sys.executable, "-m", "rulworth", "fit", "lives", LIVES, "--plot", tmp_path / "a.png"]
    subprocess.run(words, env=os.environ | {"MPLBACKEND": backend}, check=True, capture_output=True)
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
