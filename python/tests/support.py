"""What the tests share. They run against the installed wheel, and not against the source beside them."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "examples"
DIGITS = EXAMPLES / "data" / "digits.csv"


def command(*arguments):
    """Runs the checkout's own command on the system's Node, with nothing of the Python package in between."""
    start = ["node", ROOT / "dist" / "cli" / "main.js"]
    return subprocess.run([*start, *map(str, arguments)], capture_output=True, text=True, check=False)


def result_of(*arguments):
    done = command(*arguments, "--json", "--out", "by-command")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def start_python(script, **options):
    return subprocess.Popen(
        [sys.executable, "-c", script], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options
    )


def children_in(folder):
    """The ids of the Node processes that were given a temporary folder inside this one."""
    lines = subprocess.check_output(["ps", "-A", "-ww", "-o", "pid=,args="], text=True).splitlines()
    return [int(line.split()[0]) for line in lines if f"python.js {folder}{os.sep}" in line]


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return found
