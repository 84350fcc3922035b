"""The `fissura` command."""

import signal
import sys

from . import _native


def main() -> int:
    """Runs the command in this process, and returns its exit status."""
    # The command handles Ctrl-C itself, which Python's handler would repeat as a traceback.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.command(["fissura", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
