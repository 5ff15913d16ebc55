"""Progress, Ctrl-C and crashes. After each test, the `temporary` fixture checks that nothing is left."""

import json
import os
import pty
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from support import ROOT, children_in, start_python, wait_for

import blockpick

# This would run for many minutes.
LONG_RUN = """
import blockpick, numpy as np
data = np.random.default_rng(0).normal(size=(3000, 8))
job = {
    "objective": {"type": "facility-location", "vectors": data, "similarity": "cosine"},
    "constraints": [{"type": "cardinality", "max": 100}],
    "effort": "best",
    "algorithm": {"moves": 10**11},
}
blockpick.run(job, progress=True%s)
"""


def read_until(process, text):
    seen = ""
    while text not in seen:
        letter = process.stderr.read(1)
        assert letter, seen
        seen += letter


def interrupt(process):
    """Sends what a terminal sends for Ctrl-C, and returns the last line that Python prints."""
    os.killpg(process.pid, signal.SIGINT)
    return process.communicate(timeout=120)[1].splitlines()[-1]


@pytest.mark.parametrize("moment", ["Read 3,000 rows", "Round"])
def test_ctrl_c_stops_the_child_and_leaves_nothing(moment, temporary):
    process = start_python(LONG_RUN % "", start_new_session=True)
    read_until(process, moment)
    assert len(children_in(temporary)) == 1
    assert interrupt(process) == "KeyboardInterrupt"
    assert (list(temporary.iterdir()), list(Path().iterdir())) == ([], [])


def test_ctrl_c_keeps_a_checkpoint_in_a_folder_that_the_user_named():
    process = start_python(LONG_RUN % ", out='run'", start_new_session=True)
    read_until(process, "Round")
    assert interrupt(process) == "KeyboardInterrupt"
    assert json.loads(Path("run/run.json").read_text())["status"] == "interrupted"


def test_ctrl_c_stops_a_function_that_hangs():
    hang = "lambda sets: (print('called', file=sys.stderr), time.sleep(999))"
    script = f"import blockpick, sys, time; blockpick.select([1, 2], 1, objective={hang}, out='run')"
    process = start_python(script, start_new_session=True)
    read_until(process, "called")
    assert interrupt(process) == "KeyboardInterrupt"


def test_ctrl_c_while_the_data_is_being_saved():
    class Column(list):
        def __array__(self, *_, **__):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        blockpick.select({"x": Column([1, 2])}, 1)


def test_the_child_cleans_up_after_a_python_that_is_killed(temporary):
    process = start_python(LONG_RUN % "")
    read_until(process, "Round")
    assert list(temporary.glob("blockpick*/*.npy"))
    process.kill()
    process.communicate()
    wait_for(lambda: not children_in(temporary))
    assert list(temporary.iterdir()) == []


def test_a_child_that_is_killed_is_a_run_error(temporary):
    process = start_python(LONG_RUN % "")
    read_until(process, "Round")
    os.kill(*children_in(temporary), signal.SIGKILL)
    last_line = process.communicate(timeout=120)[1].splitlines()[-1]
    assert last_line.startswith("blockpick.RunError: blockpick's Node process was ended by signal 9.")


def test_calls_from_several_threads_do_not_mix(pixels):
    with ThreadPoolExecutor(3) as pool:
        found = pool.map(lambda k: blockpick.select(pixels, k), (2, 3, 4))
    assert [len(picks) for picks in found] == [2, 3, 4]


def on_a_terminal(script):
    ours, theirs = pty.openpty()
    with subprocess.Popen([sys.executable, "-c", script], stderr=theirs):
        os.close(theirs)
        shown = b""
        with open(ours, "rb", buffering=0) as terminal:
            try:
                while piece := terminal.read(4096):
                    shown += piece
            except OSError:  # how Linux reports that the other end has closed
                pass
    return shown.decode()


def test_a_terminal_gets_a_bar_that_is_cleared_at_the_end():
    script = "import blockpick; blockpick.select([1, 2, 4, 8, 9], 2%s)"
    shown = on_a_terminal(script % "")
    assert "Chosen for data:" in shown
    assert "░ Round 1" in shown
    assert shown.split("\r")[-2].isspace()
    assert on_a_terminal(script % ", progress=False") == ""


def test_the_command_is_installed_and_does_not_wait_for_numpy():
    version = json.loads((ROOT / "package.json").read_text())["version"]
    program = Path(sys.executable).with_name("blockpick")
    assert subprocess.check_output([program, "--version"], text=True).strip() == version == blockpick.__version__
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "blockpick", "select"], capture_output=True, text=True, check=False
    )
    assert done.returncode == 2
    assert "blockpick._node" in done.stderr
    assert "numpy" not in done.stderr
