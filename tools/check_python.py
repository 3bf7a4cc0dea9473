"""Stop at once if requirements.txt has no ready-built packages for this Python on this machine.

It runs before anything is installed, and on old Pythons too.
"""

import sys
import sysconfig
from platform import machine

OLDEST, NEWEST = (3, 11), (3, 15)
# Where numba is built for fewer Pythons, by sys.platform and platform.machine().
NARROWER = {
    ("darwin", "x86_64"): ("an Intel Mac", (3, 11), (3, 13)),
    ("win32", "ARM64"): ("Windows on ARM", (3, 12), (3, 14)),
}


def complaint(version, system, processor, bits=64):
    if bits < 64:
        return "The book needs a 64-bit Python, and this one has 32 bits."
    where, oldest, newest = NARROWER.get((system, processor), ("this machine", OLDEST, NEWEST))
    if oldest <= version <= newest:
        return None
    first, last, found = (".".join(map(str, one)) for one in (oldest, newest, version))
    return (
        f"On {where} the book needs Python {first} to {last}, and this is {found}. Install one "
        f"of those, delete any .venv, and name it: make book PYTHON=python{first}"
    )


if __name__ == "__main__":
    # On Windows, machine() tells of the processor even when it emulates another for this Python.
    processor = "AMD64" if sysconfig.get_platform() == "win-amd64" else machine()
    bits = sys.maxsize.bit_length() + 1
    sys.exit(complaint(sys.version_info[:2], sys.platform, processor, bits))
