"""The independent side of bench:effort. It shares no code with blockpick.

Each command reads one JSON request from standard input, and prints one JSON answer.
"""

import json
import sys

from exact import exact
from instances import score, write
from plot import plot
from spread import check_duplicates, farthest, radius, write_duplicates

COMMANDS = {
    command.__name__: command
    for command in [write, score, exact, plot, farthest, radius, write_duplicates, check_duplicates]
}

if __name__ == "__main__":
    print(json.dumps(COMMANDS[sys.argv[1]](json.load(sys.stdin))))
