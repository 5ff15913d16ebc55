"""The keywords mirror the command's flags."""

import inspect
import re
from collections import Counter
from pathlib import Path

import mypy.api
import numpy as np
import pandas as pd
import pytest
from support import command, result_of

import blockpick

ONLY_IN_PYTHON = {"data", "job", "run", "progress", "labels", "monotone", "batch"}
RENAMED = {"picks": "k", "as": "as_", "no_cache": "cache"}


@pytest.mark.parametrize("name", ["select", "run", "resume"])
def test_every_flag_is_a_keyword(name):
    flags = re.findall(r"^  (?:-\w, )?--([\w-]+)", command(name, "--help").stdout, re.MULTILINE)
    expected = {RENAMED.get(word, word) for word in (flag.replace("-", "_") for flag in flags)} - {"help", "json"}
    keywords = set(inspect.signature(getattr(blockpick, name)).parameters) - ONLY_IN_PYTHON
    assert keywords == expected - ({"detach"} if name == "resume" else set())


CALLS = [
    ("-k 10%", {"k": 0.1}),
    ("-k 7%", {"k": np.float32(0.07)}),
    ("-k 6 --per town=2 --seed 5", {"k": np.int64(6), "per": {"town": np.int8(2)}, "seed": 5}),
    ("-k 9 --at-least town=3 --budget rent=20.5", {"k": 9, "at_least": {"town": 3}, "budget": {"rent": 20.5}}),
    ("-k 30 --stratify town,rent", {"k": 30, "stratify": ["town", "rent"]}),
    ("-k 9 --stratify town --stratify rent", {"k": 9, "stratify": [["town"], ["rent"]]}),
    ("-k 4 --features size..sales --weight rent", {"k": 4, "features": "size..sales", "weight": "rent"}),
    ("-k 4 --ignore sales --as rent=category", {"k": 4, "ignore": pd.Index(["sales"]), "as_": {"rent": "category"}}),
    ("-k 4 --objective spread --effort best", {"k": 4, "objective": "spread", "effort": "best"}),
    ("--min-distance 0.3 --features size", {"min_distance": 0.3, "features": ["size"]}),
    ("-k 3 --radius 40 --certify", {"k": 3, "radius": 40, "certify": True, "fill": False}),
    ("-k 5 --items town --fill", {"k": 5, "items": "town", "fill": True, "cache": False}),
    (
        "-k 4 --similarity euclidean --scale 50 --neighbors 9",
        {"k": 4, "similarity": "euclidean", "scale": 50, "neighbors": 9},
    ),
    ("-k 20 --max-rounds 4 --workers 1", {"k": 20, "max_rounds": 4, "workers": 1, "out": None}),
]


@pytest.mark.parametrize(("flags", "keywords"), CALLS, ids=[flags for flags, _ in CALLS])
def test_a_keyword_does_what_its_flag_does(flags, keywords, shops):
    shops.to_csv("shops.csv", index=False)
    expected = result_of("select", "shops.csv", *flags.split())
    found = blockpick.select(shops, **keywords).result
    same = ["selected", "gains", "upperBound", "rounds", "workers", "algorithm", "partial"]
    assert [found[key] for key in same] == [expected[key] for key in same]


def test_names_and_ids_may_have_commas_and_equals_signs(shops):
    frame = shops.rename(columns={"town": "a, b=c", "size": " -k"})
    picks = blockpick.select(frame, per={"a, b=c": 1}, features=[" -k"], include=["shop4,Ltd"])
    assert picks.ids[0] == "shop4,Ltd"
    assert sorted(picks.rows["a, b=c"]) == ["x", "y", "z"]


@pytest.mark.parametrize("groups", [("x", "y", "z"), (0, 1, 2), (0.0, 1.0, 2.5), (True, False, False)])
def test_each_group_can_have_its_own_quota(groups, pixels):
    labels = np.array(groups * 100)
    quotas = dict(zip(labels[:3], (1, 4, 4), strict=True))
    picks = blockpick.select(pixels, labels=labels, per={"label": quotas})
    assert Counter(picks.take(labels)) == quotas


def test_values_can_stand_for_a_column(shops):
    expected = blockpick.select(shops, 6, stratify="town", weight="rent")
    beside = {"stratify": shops["town"].tolist(), "weight": shops["rent"].to_numpy(), "id": shops["name"]}
    assert blockpick.select(shops[["size", "sales"]], 6, **beside).ids == expected.ids


def test_a_mask_includes_or_excludes_rows(shops):
    first, large = shops.index == 0, shops["size"] > 0.4
    expected = blockpick.select(shops, 5, include=shops["name"][first], exclude=set(shops["name"][large]))
    assert blockpick.select(shops, 5, include=first, exclude=large).ids == expected.ids
    assert blockpick.select(shops, 5, exclude=[False] * 60).ids == blockpick.select(shops, 5).ids != expected.ids


def test_other_rows_can_be_represented(pixels):
    np.save("some.npy", pixels[:50])
    np.save("others.npy", pixels[50:])
    expected = result_of("select", "some.npy", "-k", 4, "--represent", "others.npy")["indexes"]
    assert blockpick.select(pixels[:50], 4, represent=pixels[50:]).indices.tolist() == expected


def test_nothing_is_written_unless_a_keyword_asks_for_it(shops):
    blockpick.select(shops, 3)
    assert list(Path().iterdir()) == []
    picks = blockpick.select(shops, 3, out=Path("run"), output="picks.parquet", rest="rest.csv")
    assert pd.read_parquet("picks.parquet").to_dict("list") == picks.rows.to_dict("list")
    assert len(pd.read_csv("rest.csv")) == 57
    assert "written    run (" in picks.summary
    assert blockpick.resume("run").indices.tolist() == picks.indices.tolist()


def test_a_saved_job_gives_the_same_picks_and_a_capped_run_resumes(shops):
    shops.to_csv("shops.csv", index=False, sep=";", decimal=",")
    whole = blockpick.select("shops.csv", 20, delimiter=";", decimal=",", save_job="job.yaml")
    capped = blockpick.run("job.yaml", max_rounds=3, out="run")
    assert capped.result["partial"]
    assert len(capped) < 20
    assert blockpick.resume("run").ids == whole.ids


def test_a_dry_run_gives_the_commands_estimate(pixels):
    np.save("pixels.npy", pixels)
    assert blockpick.select(pixels, 5, dry_run=True) == result_of("select", "pixels.npy", "-k", 5, "--dry-run")


def test_a_type_checker_knows_the_keywords_and_the_result():
    lines = [
        "import blockpick",
        "count: int = blockpick.select([[1.0]], 3, per={'label': 1}, effort='best').rounds",
        "dollars: object = blockpick.run('job.yaml', dry_run=True)['cost']",
        "blockpick.Selector(k=3, seed=1)",
        "blockpick.select([[1.0]], 3, effort='fast')",
        "blockpick.select([[1.0]], 3).indexes",
    ]
    Path("script.py").write_text("\n".join(lines))
    report, _, _ = mypy.api.run(["--strict", "script.py"])
    assert re.findall(r"^script.py:(\d+): error", report, re.MULTILINE) == ["5", "6"]
