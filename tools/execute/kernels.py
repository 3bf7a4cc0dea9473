"""Kernels that each run several notebooks in turn.

Starting Python and importing the libraries takes as long as a short chapter does, so a kernel is
kept for the next notebook, with its variables cleared. nbval gives each notebook a kernel of its
own, and so shows that none relies on what another left behind.
"""

import os
import tempfile
import threading
from collections.abc import Mapping
from pathlib import Path

import nbformat
from jupyter_client import KernelManager
from jupyter_core.utils import ensure_event_loop
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError

from . import probe

# A socket's path may have 103 bytes on macOS, and 107 on Linux. We add about 22 to the folder's.
_LONGEST_FOLDER = 80


def _short_temporary_folder() -> str:
    usual = tempfile.gettempdir()
    return "/tmp" if os.name == "posix" and len(os.fsencode(usual)) > _LONGEST_FOLDER else usual


class Kernel:
    """One process, which works in ``folder``."""

    def __init__(self, folder: Path, environment: Mapping[str, str]) -> None:
        self.folder = folder
        self.is_open = True
        self._private = tempfile.TemporaryDirectory(dir=_short_temporary_folder())
        ensure_event_loop(prefer_selector_loop=True)  # pyzmq warns of Windows' default loop.
        # Kernels that start together may pick the same free port, but not the same socket file.
        sockets = {"transport": "ipc", "ip": f"{self._private.name}/kernel"}
        self._manager = KernelManager(
            client_class="jupyter_client.asynchronous.AsyncKernelClient",
            **sockets if os.name == "posix" else {},
        )
        self._manager.start_kernel(
            extra_arguments=[f"--ext={probe.__name__}", "--HistoryManager.hist_file=:memory:"],
            cwd=str(folder),
            env={**environment, "IPYTHONDIR": self._private.name},  # No personal start-up files.
        )
        self._channels, self._channels_in_use = None, threading.Lock()

    def run(self, notebook: nbformat.NotebookNode) -> str | None:
        """Fill in the notebook's outputs. Returns the error that stopped it, if one did."""
        client = NotebookClient(
            notebook,
            km=self._manager,
            timeout=600,
            record_timing=False,
            store_widget_state=False,
            coalesce_streams=True,
        )
        with self._channels_in_use:
            client.kc = self._channels
            try:
                client.execute()
            except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
                return str(error)
            finally:
                self._channels = client.kc
        return None

    def close(self) -> None:
        """It may be called from another thread, to stop a run."""
        if self.is_open:
            self.is_open = False
            self._manager.shutdown_kernel(now=True)
            with self._channels_in_use:  # A run ends once it finds its kernel dead.
                if self._channels:
                    self._channels.stop_channels()
            self._private.cleanup()


class Kernels:
    """A kernel for each thread that asks for one."""

    def __init__(self, environment: Mapping[str, str]) -> None:
        self._environment = environment
        self._of_thread: dict[int, Kernel] = {}
        self._lock, self._closed = threading.Lock(), False

    def mine(self, folder: Path) -> Kernel:
        """This thread's last kernel, unless that is closed or works in another folder."""
        thread = threading.get_ident()
        with self._lock:
            if self._closed:
                raise RuntimeError("the kernels have been closed")
            kernel = self._of_thread.get(thread)
            if kernel and kernel.folder != folder:
                kernel.close()
            if not (kernel and kernel.is_open):
                kernel = self._of_thread[thread] = Kernel(folder, self._environment)
            return kernel

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for kernel in self._of_thread.values():
                kernel.close()
