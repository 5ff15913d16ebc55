"""The manual's Python, and the notebook, run as they are printed."""

import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient
from support import EXAMPLES, ROOT

PAGES = [page for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))) if "```python" in page.read_text()]


def steady(text):
    """Times and threads differ between machines."""
    return re.sub(r"[\d.]+ s (for \d+ rounds), on .*", r"\1", text)


@pytest.mark.usefixtures("emulator")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_examples_run_and_print_what_it_shows(page):
    Path("examples").symlink_to(EXAMPLES)
    blocks = re.findall(r"```python\n(.*?)```(?:\n\n```text\n(.*?)```)?", page.read_text(), re.DOTALL)
    script = "\n".join(code for code, _ in blocks)
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (0, "")
    for _, text in blocks:
        assert steady(text) in steady(done.stdout)


def test_the_notebook_runs_with_a_bar_and_a_report_and_its_picks_beat_random_ones(monkeypatch, tmp_path):
    for name in ("IPYTHONDIR", "JUPYTER_DATA_DIR"):
        monkeypatch.setenv(name, str(tmp_path / name))
    notebook = nbformat.read(EXAMPLES / "python" / "training-subset.ipynb", as_version=4)
    updates = []

    class Client(NotebookClient):
        def process_message(self, message, *rest):
            if message["msg_type"] == "update_display_data":
                updates.append(message["content"]["data"]["text/html"])
            return super().process_message(message, *rest)

    Client(notebook, timeout=300).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    pages = "".join(output.get("data", {}).get("text/html", "") for output in outputs)
    assert any("<progress value=" in update for update in updates)
    assert "<progress" not in pages
    assert "Chosen for data" in pages
    assert "<iframe" in pages
    assert [output for output in outputs if output.get("name") == "stderr"] == []
    printed = "".join(output.get("text", "") for output in outputs)
    ours, best_random = map(float, re.search(r"blockpick: ([\d.]+)%\nrandom: .* ([\d.]+)% at best", printed).groups())
    assert ours > best_random
