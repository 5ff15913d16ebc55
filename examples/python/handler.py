"""An objective as a Lambda function: each function of the code is worth the square root of the tests that run it."""
import csv
import math
from collections import Counter
from pathlib import Path

with open(Path(__file__).parent.parent / "data/tests.csv", newline="", encoding="utf-8") as table:
    FUNCTIONS = {row["test"]: row["functions"].split(";") for row in csv.DictReader(table)}


def value(ids):
    runs = Counter(function for test in ids for function in FUNCTIONS[test])
    return math.fsum(math.sqrt(count) for count in runs.values())


def handler(event, context):
    return {"values": [value(event["base"] + more) for more in event["additions"]]}
