"""Runs on the emulator's stack."""

import json
import os
import signal

import pytest
from support import command, start_python, wait_for

import blockpick

pytestmark = pytest.mark.usefixtures("emulator")


@pytest.mark.parametrize("executor", ["step-functions", "lambda"])
def test_data_in_memory_is_uploaded_and_gives_the_local_picks(executor, digits, pixels):
    def select(**more):
        return blockpick.select(digits[["id", "label"]], vectors=pixels, per={"label": 1}, representatives=True, **more)

    local, remote = select(), select(executor=executor, workers=2)
    assert (remote.ids, remote.value, remote.fit) == (local.ids, local.value, local.fit)
    assert remote.representatives.tolist() == local.representatives.tolist()
    assert remote.result["executor"] == executor
    assert remote.result["cost"]["lambdaRequests"] > 0


def test_an_error_on_the_stack_names_the_data_and_the_keyword(shops):
    shops.loc[7, "town"] = None
    expected = r'^data, row 8 \(position 7\), column "town": the cell is empty.* empty_cells="drop"'
    with pytest.raises(blockpick.InputError, match=expected):
        blockpick.select(shops, per={"town": 1}, executor="step-functions")


def test_a_missing_stack_is_a_run_error(shops, monkeypatch):
    monkeypatch.setenv("BLOCKPICK_STAGE", "absent")
    with pytest.raises(blockpick.RunError, match="blockpick-absent-worker"):
        blockpick.select(shops, 3, executor="step-functions")


def test_a_detached_run_needs_nothing_more_from_python(shops):
    status = blockpick.select(shops, 4, executor="step-functions", detach=True)
    picks = blockpick.resume(status["run"])
    assert picks.take(shops).equals(blockpick.select(shops, 4).rows)
    with pytest.raises(blockpick.InputError, match="take"):
        picks.rows  # noqa: B018


def test_ctrl_c_cancels_the_run():
    def runs():
        return {run["run"]: run for run in json.loads(command("status", "--json").stdout)}

    earlier = runs()
    data = "numpy.random.default_rng(0).normal(size=(3000, 8))"
    script = f"import blockpick, numpy; blockpick.select({data}, 1000, effort='best', executor='step-functions')"
    process = start_python(script, start_new_session=True)
    (started,) = wait_for(lambda: [name for name, run in runs().items() if name not in earlier and run["rounds"] > 0])
    os.killpg(process.pid, signal.SIGINT)
    assert process.communicate(timeout=120)[1].endswith("KeyboardInterrupt\n")
    assert runs()[started]["status"] == "cancelled"
