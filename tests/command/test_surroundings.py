"""The command among signals, pipes, and closed or full streams."""

import os
import shlex
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses a shell, signals and /dev")

HAARFBM = f"{shlex.quote(sys.executable)} -m haarfbm"
SAMPLE = f"{HAARFBM} sample --hurst 0.3 --steps"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)


def shell(line):
    return subprocess.run(
        ["bash", "-o", "pipefail", "-c", line], capture_output=True, text=True, timeout=120
    )


@contextmanager
def writing_at_length(hang_up):
    """The process, once its draft has something in it, and the draft."""
    command = shlex.split(f"{SAMPLE} 3e7 --seed 1 -o a.csv")
    with subprocess.Popen(
        command, preexec_fn=lambda: signal.signal(signal.SIGHUP, hang_up)
    ) as process:
        try:
            deadline = time.monotonic() + 30
            while not any(f.stat().st_size for f in Path().glob(".*")):
                assert time.monotonic() < deadline
                time.sleep(0.01)
            yield process, next(Path().glob(".*"))
        finally:
            process.kill()


@pytest.mark.parametrize("number", [signal.SIGHUP, signal.SIGUSR1])
def test_a_signal_leaves_no_draft_and_a_draft_is_as_private_as_its_file(number):
    Path("a.csv").touch(0o600)
    with writing_at_length(signal.SIG_DFL) as (process, draft):
        assert draft.stat().st_mode & 0o777 == 0o600
        process.send_signal(number)
        assert process.wait(30) == 128 + number
    assert os.listdir() == ["a.csv"]


def test_nohup_still_holds():
    with writing_at_length(signal.SIG_IGN) as (process, _):
        process.send_signal(signal.SIGHUP)
        process.send_signal(signal.SIGTERM)
        assert process.wait(30) == 128 + signal.SIGTERM


def test_the_folder_is_synced_after_the_file(monkeypatch):
    from haarfbm._command import main

    synced = []
    monkeypatch.setattr(os, "fsync", lambda descriptor: synced.append(os.fstat(descriptor).st_ino))
    assert main(["sample", "--hurst", "0.3", "--steps", "4", "-o", "a.npy"]) == 0
    assert synced == [os.stat("a.npy").st_ino, os.stat(".").st_ino]


@pytest.mark.parametrize("redirection", [">/dev/full", ">&-"])
@pytest.mark.parametrize(
    "command", [f"{SAMPLE} 4 --seed 1", f"{HAARFBM} info", f"{HAARFBM} --help"]
)
def test_an_unwritable_standard_output_gets_one_line(command, redirection):
    result = shell(f"{command} {redirection}")
    assert (result.returncode, len(result.stderr.splitlines())) == (2, 1)


@pytest.mark.parametrize("redirection", [">&-", "2>&-", "2>/dev/full", "<&- >&- 2>&-"])
def test_a_file_is_written_whatever_the_other_streams_are(redirection):
    result = shell(f"{SAMPLE} 4 --output a.csv {redirection}")
    assert (result.returncode, result.stdout) == (0, "")
    assert np.loadtxt("a.csv", delimiter=",", skiprows=1).shape == (5, 2)


@pytest.mark.parametrize(("pipe", "file"), [("a.npy", "a.png"), ("a.png", "a.npy")])
def test_a_reader_that_leaves_does_not_cost_the_other_file(pipe, file):
    os.mkfifo(pipe)
    result = shell(f": <{pipe} & {SAMPLE} 1e5 --seed 1 --output a.npy --plot a.png")
    assert (result.returncode, result.stderr) == (0, "")
    assert Path(file).read_bytes()[1:4] == (b"PNG" if file == "a.png" else b"NUM")


def test_a_link_to_standard_output_is_written_through():
    Path("s.npy").symlink_to("/dev/stdout")
    assert shell(f"{SAMPLE} 4 --output s.npy | cat >piped.npy").returncode == 0
    assert np.load("piped.npy").shape == (5,)
    assert shell(f"echo kept >log; {SAMPLE} 4 --output s.npy >>log").returncode == 0
    assert Path("log").read_bytes().startswith(b"kept\n\x93NUMPY")
