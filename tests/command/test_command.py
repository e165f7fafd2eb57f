import errno
import io
import os
import signal
import subprocess
import sys
import time
from functools import partial

import numpy as np
import pytest

import haarfbm
from haarfbm._command import formats, grid, main, sample
from support import assert_close, assert_same_bits, coloured_share, run, run_python

COMMAND = [sys.executable, "-m", "haarfbm"]
SMALL = ["sample", "--hurst", "0.3", "--steps", "50"]
ENDLESS = ["sample", "--hurst", "0.3", "--steps", str(2**40), "--seed", "1"]
LONG = ["sample", "--hurst", "0.3", "--steps", str(2**25), "--seed", "1"]  # yet it fits on a disk
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="uses signals, terminals or /proc")


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_csv_goes_to_standard_output():
    text = run(*COMMAND, *SMALL, "--paths", 3, "--horizon", 2, "--seed", 1)
    assert text.splitlines()[0] == "t,path_0,path_1,path_2"
    table = np.loadtxt(io.StringIO(text), delimiter=",", skiprows=1).T
    assert_same_bits(table[0], 2 * (np.arange(51) / 50))
    assert_same_bits(table[1:], haarfbm.sample(0.3, 50, horizon=2, size=3, rng=1))


@pytest.mark.parametrize("block", [4, 60, 2**20])
@pytest.mark.parametrize("terms", [None, 20])
def test_files_hold_the_same_values_whatever_the_block_size(monkeypatch, block, terms):
    monkeypatch.setattr(grid, "BLOCK_VALUES", block)
    monkeypatch.setattr(formats, "_TEXT_VALUES", block)
    options = [*SMALL, "--paths", "7", "--seed", "1", *(["--terms", "20"] if terms else [])]
    assert main([*options, "--output", "a.npy", "--plot", "a.png"]) == 0
    assert main([*options, "--output", "a.csv"]) == 0
    expected = haarfbm.sample(0.3, 50, size=7, rng=1)
    if terms:
        expected = haarfbm.HaarSeries(0.3, terms, size=7, rng=1)(np.arange(51) / 50)
    assert_close(np.load("a.npy"), expected, 1e-12 if terms else 0)
    assert_close(
        np.loadtxt("a.csv", delimiter=",", skiprows=1).T[1:], expected, 1e-12 if terms else 0
    )
    assert sorted(os.listdir()) == ["a.csv", "a.npy", "a.png"]


def test_the_picture_has_coloured_lines(capsys):
    assert (
        main(["sample", "--hurst", "0.3", "--steps", "9000", "--paths", "3", "--plot", "a.png"])
        == 0
    )
    assert coloured_share("a.png") > 0.01
    assert capsys.readouterr().out == ""


def test_the_chosen_seed_is_shown_and_repeats_the_run(capsys):
    main([*SMALL, "--output", "a.npy"])
    word, seed = capsys.readouterr().err.split()
    assert word == "seed:"
    assert_same_bits(np.load("a.npy"), haarfbm.sample(0.3, 50, rng=int(seed)))


def test_info(capsys):
    assert main(["info"]) == 0
    lines = dict(line.split(": ") for line in capsys.readouterr().out.splitlines())
    info = haarfbm.info()
    assert lines == {
        "version": info.version,
        "instruction set": info.instruction_set,
        "OpenMP": "yes" if info.openmp else "no",
        "threads": str(info.threads),
    }


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("hurst", "1.5"),
        ("hurst", "rough"),
        ("steps", "0"),
        ("paths", "0"),
        ("horizon", "nan"),
        ("seed", "-1"),
        ("terms", "-1"),
        ("output", "a.txt"),
        ("output", "nowhere/a.csv"),
        ("plot", "a.doc"),
        ("plot", "nowhere/a.png"),
    ],
)
def test_bad_input_gets_one_line_and_spoils_no_file(tmp_path, option, value):
    (tmp_path / "kept.csv").write_text("precious")
    command = [*COMMAND, *SMALL, "--output", "kept.csv", f"--{option}", value]
    result = subprocess.run(command, capture_output=True, text=True)
    assert (result.returncode, result.stdout) == (2, "")
    (line,) = result.stderr.splitlines()
    assert option in line
    assert value in line
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"kept.csv": "precious"}


def test_plot_without_matplotlib_names_the_extra(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "matplotlib.backend_bases", None)
    assert main([*SMALL, "--plot", "a.png"]) == 2
    assert "haarfbm[plot]" in capsys.readouterr().err


@on_linux
@pytest.mark.parametrize("signal_number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_keeps_the_old_file(tmp_path, signal_number):
    (tmp_path / "kept.csv").write_text("precious")
    command = [*COMMAND, *LONG, "--output", "kept.csv"]
    # A shell's background job hands down an ignored SIGINT.
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(command, stderr=subprocess.PIPE, preexec_fn=heed) as process:
        try:
            deadline = time.monotonic() + 30
            while time.monotonic() < deadline and not any(
                f.stat().st_size for f in tmp_path.glob(".*")
            ):
                time.sleep(0.01)
            process.send_signal(signal_number)
            assert process.communicate(timeout=30)[1] == b""
        finally:
            process.kill()
    assert process.returncode == 128 + signal_number
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"kept.csv": "precious"}


@on_linux
def test_a_full_disk_keeps_the_old_file(tmp_path):
    (tmp_path / "kept.npy").write_text("precious")
    code = f"""
        import resource
        from haarfbm._command import main
        resource.setrlimit(resource.RLIMIT_FSIZE, (10**6, 10**6))
        print(main({[*LONG, "--output", "kept.npy"]}))
    """
    assert run_python(code) == "2\n"
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"kept.npy": "precious"}


@on_linux
def test_a_replaced_file_keeps_its_mode_and_its_links(tmp_path):
    (tmp_path / "real.npy").touch(0o600)
    (tmp_path / "link.npy").symlink_to("real.npy")
    assert main([*SMALL, "--output", "link.npy"]) == 0
    assert np.load("real.npy").shape == (51,)
    assert os.stat("real.npy").st_mode & 0o777 == 0o600


@on_linux
def test_it_streams_more_than_memory_holds_and_is_quiet_on_a_closed_pipe():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*COMMAND, *ENDLESS], **pipes) as process:
        try:
            assert [process.stdout.readline() for _ in range(2)] == [b"t,path_0\n", b"0.0,0.0\n"]
            process.stdout.close()
            assert (process.wait(30), process.stderr.read()) == (0, b"")
        finally:
            process.kill()


@on_linux
def test_a_large_file_takes_little_memory():
    code = """
        import os
        from haarfbm._command import main
        main(["sample", "--hurst", "0.3", "--steps", str(2**25), "--output", "big.npy"])
        peak = next(line for line in open("/proc/self/status") if "VmHWM" in line)
        print(int(peak.split()[1]) * 1024 / os.path.getsize("big.npy"))
        os.remove("big.npy")
    """
    assert float(run_python(code)) < 0.5


@on_linux
def test_a_terminal_shows_progress_for_long_work():
    import pty
    import select

    screen, terminal = pty.openpty()
    with subprocess.Popen(
        [*COMMAND, *ENDLESS], stdout=subprocess.DEVNULL, stderr=terminal
    ) as process:
        shown = os.read(screen, 200) if select.select([screen], [], [], 30)[0] else b""
        process.kill()
    os.close(screen)
    os.close(terminal)
    assert b"  0%|" in shown


@pytest.mark.parametrize(("platform", "status"), [("win32", 0), ("linux", 2)])
def test_windows_word_for_a_closed_pipe_is_one_only_there(monkeypatch, platform, status):
    def write_csv(*_):
        monkeypatch.setattr(sys, "platform", platform)
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(sample, "write_csv", write_csv)
    assert main([*SMALL, "--seed", "1"]) == status
