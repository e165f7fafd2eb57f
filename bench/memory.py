"""Peak memory, measured in a process of its own."""

from __future__ import annotations

import subprocess
import sys
from pathlib import Path

_PROBE = """
def kilobytes(name):
    return next(int(line.split()[1]) for line in open("/proc/self/status") if name in line)
{warm_up}
with open("/proc/self/clear_refs", "w") as marks:
    marks.write("5")  # forgets the peak so far
before = kilobytes("VmRSS")
{work}
print((kilobytes("VmHWM") - before) * 1024 / 1e6 - {less} / 1e6)
"""


def peak_megabytes(warm_up: str, work: str, less: str = "0") -> float | str:
    """How far the code in `work` raises resident memory above what `warm_up` leaves.

    `less` is an expression for bytes that do not count.
    """
    if sys.platform != "linux":
        return "needs Linux"
    command = [sys.executable, "-c", _PROBE.format(warm_up=warm_up, work=work, less=less)]
    return float(subprocess.check_output(command, cwd=Path(__file__).parent))
