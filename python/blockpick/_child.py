"""The Node process that does one call's work. src/python/messages.ts describes what passes between the two."""

import contextlib
import json
import os
import subprocess
import sys
import tempfile
from typing import IO, Any, Self, cast

from ._errors import InputError, RunError, warn
from ._files import Files
from ._node import command_line
from ._objective import answer
from ._progress import progress_for

# How long an interrupted child has to stop by itself before it is killed. It has longer if it must save a checkpoint
# or cancel a run on AWS.
STOP_SECONDS, CAREFUL_STOP_SECONDS = 2, 60
SHOWN_LOG_LENGTH = 2000


class Child:
    """Leaving the `with` block ends the process and removes its files, however the block is left."""

    def __init__(self, progress: bool | None = False, *, leaves_state: bool = False) -> None:
        self.choice = ""
        self._progress = progress_for(progress)
        self._stop_seconds = CAREFUL_STOP_SECONDS if leaves_state else STOP_SECONDS

    def __enter__(self) -> Self:
        with contextlib.ExitStack() as stack:
            self.files = Files()
            stack.callback(self.files.remove)
            stack.callback(self._progress.clear)
            self._log = stack.enter_context(tempfile.TemporaryFile())
            # It starts now, so that it loads while the data is being saved. In a group of its own it gets no Ctrl-C
            # from the terminal, so a program that handles Ctrl-C itself keeps its run.
            self._process = subprocess.Popen(
                [*command_line("python.js"), str(self.files.folder)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._log,
                start_new_session=os.name != "nt",
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
            stack.callback(self._stop)
            self._input, self._output = (
                cast(IO[bytes], self._process.stdin),
                cast(IO[bytes], self._process.stdout),
            )
            self._cleanup = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def ask(self, request: dict[str, Any]) -> dict[str, Any]:
        """Sends the request, and serves the child until it answers."""
        self._send({"request": {**request, "functions": list(self.files.functions)}})
        for line in self._output:
            if not line.endswith(b"\n"):
                break
            match json.loads(line):
                case {"progress": text, "done": done}:
                    self._progress.update(text, done)
                case {"choice": sheet}:
                    self.choice = sheet
                    self._progress.choice(sheet)
                case {"warning": message}:
                    self._progress.clear()
                    warn(message)
                case {"question": question}:
                    self._send({"values": answer(self.files.functions[question["function"]], question)})
                case {"failure": {"name": name, "message": message}}:
                    self._pass_on_log()
                    raise (InputError if name == "InputError" else RunError)(message)
                case {"answer": found}:
                    self._stop_seconds = 0
                    self._pass_on_log()
                    return dict(found)
        raise RunError(self._describe_death())

    def _send(self, message: dict[str, Any]) -> None:
        # If the child has died, the next read finds that out.
        with contextlib.suppress(OSError):
            self._input.write(json.dumps(message, allow_nan=False).encode() + b"\n")
            self._input.flush()

    def _read_log(self) -> str:
        self._log.seek(0)
        return self._log.read().decode(errors="replace")

    def _pass_on_log(self) -> None:
        """Shows what a user's JavaScript module printed."""
        if text := self._read_log():
            self._progress.clear()
            print(text, end="", file=sys.stderr)

    def _describe_death(self) -> str:
        status = self._process.wait()
        how = f"with status {status}" if status >= 0 else f"by signal {-status}"
        cause = " The system may have run out of memory." if status == -9 else ""
        return f"blockpick's Node process was ended {how}.{cause}\n{self._read_log()[:SHOWN_LOG_LENGTH]}".strip()

    def _stop(self) -> None:
        try:
            self._output.close()
            # Closing its input is not enough if a process that the user forked still holds the pipe open.
            self._send({"stop": True})
            with contextlib.suppress(OSError):
                self._input.close()
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._process.wait(self._stop_seconds)
        finally:
            self._process.kill()
            self._process.wait()
