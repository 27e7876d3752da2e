"""The real monitor, as a process that a test can kill and start again."""

import csv
import json
import os
import shutil
import socket
import subprocess
import time
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[4]
# Only ends a test that would otherwise hang.
LONG = 120


def tool():
    found = shutil.which(os.environ.get("TRAINWATCH_TOOL", "trainwatch"))
    assert found, "Set TRAINWATCH_TOOL to the trainwatch tool, or put it on the PATH."
    return os.path.abspath(found)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def until(condition):
    deadline = time.monotonic() + LONG
    while not condition():
        assert time.monotonic() < deadline, "The condition never came true."
        time.sleep(0.02)


class Monitor:
    def __init__(self, folder, *flags, scheme="http"):
        self._port = free_port()
        self._command = [tool(), "serve", "--grpc-port", str(self._port), "--http-port", "0", *map(str, flags)]
        self._folder = folder
        self._process = None
        self.url = f"{scheme}://127.0.0.1:{self._port}"

    def start(self):
        with open(self._folder / "monitor.log", "ab") as log:
            self._process = subprocess.Popen([*self._command, "--store", "runs.db"], cwd=self._folder, stdout=log)
        until(self._is_listening)
        return self

    def kill(self):
        if self._process:
            self._process.kill()
            self._process.wait()

    def ask(self, *arguments):
        command = [tool(), *arguments, "--monitor", self.url]
        return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, timeout=LONG).stdout

    def state(self, run):
        return json.loads(self.ask("show", run.id, "--json"))["state"]

    def history(self, run):
        return list(csv.DictReader(self.ask("export", run.id).splitlines()))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()

    def _is_listening(self):
        assert self._process.poll() is None, "The monitor did not start."
        return is_listening(self._port)
