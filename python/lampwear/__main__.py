"""The `lampwear` command."""

import os
import signal
import sys
import sysconfig

from . import _native


def main() -> int:
    """Runs the command with this process's arguments, and returns its exit code."""
    # Ctrl-C ends it at once, as it ends the Rust program.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # A batch script starts the installed command, since this process's own file is Python.
    program = os.path.abspath(sys.argv[0])
    if program.endswith(".py"):
        program = os.path.join(sysconfig.get_path("scripts"), "lampwear")
    return _native.command_line(["lampwear", *sys.argv[1:]], program)


if __name__ == "__main__":
    sys.exit(main())
