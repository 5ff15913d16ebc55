"""Shows a run's progress as a bar, in a terminal or in a notebook."""

import html
import shutil
import sys
from importlib import import_module
from typing import Any

BAR_WIDTH = 20


class Progress:
    """Shows nothing."""

    def choice(self, sheet: str) -> None:
        """Shows what `select` chose. It stays when the bar has gone."""

    def update(self, text: str, done: float | None) -> None:
        """`done` is a fraction, or None if the text is not about a long step."""

    def clear(self) -> None:
        """Removes the bar."""


class TerminalProgress(Progress):
    def __init__(self) -> None:
        self._width = 0

    def choice(self, sheet: str) -> None:
        self.clear()
        self._write(sheet)

    def update(self, text: str, done: float | None) -> None:
        bar = "" if done is None else ("█" * round(done * BAR_WIDTH)).ljust(BAR_WIDTH, "░") + " "
        line = (bar + text)[: shutil.get_terminal_size().columns - 1]
        self._write("\r" + line.ljust(self._width))
        self._width = len(line)

    def clear(self) -> None:
        if self._width:
            self._write("\r" + " " * self._width + "\r")
        self._width = 0

    def _write(self, text: str) -> None:
        sys.stderr.write(text)
        sys.stderr.flush()


class NotebookProgress(Progress):
    def __init__(self) -> None:
        self._sheet = ""
        self._display: Any = None

    def choice(self, sheet: str) -> None:
        self._sheet = sheet
        self._show("", "")

    def update(self, text: str, done: float | None) -> None:
        value = "" if done is None else f' value="{done:.3f}"'
        self._show(f"<progress{value}></progress> {html.escape(text)}", text)

    def clear(self) -> None:
        if self._display:
            self._show("", "")

    def _show(self, bar: str, text: str) -> None:
        sheet = self._sheet and f"<pre>{html.escape(self._sheet)}</pre>"
        forms = {"text/html": sheet + bar, "text/plain": self._sheet + text}
        if self._display:
            self._display.update(forms, raw=True)
        else:
            self._display = import_module("IPython.display").display(forms, raw=True, display_id=True)


def progress_for(wanted: bool | None) -> Progress:
    """With None, there is a bar only where a person can see it."""
    if wanted is False:
        return Progress()
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if hasattr(shell, "kernel"):
        return NotebookProgress()
    return TerminalProgress() if wanted or (sys.stderr is not None and sys.stderr.isatty()) else Progress()
