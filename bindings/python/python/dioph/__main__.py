"""The `dioph` command."""

import signal
import sys

from . import _native


def main() -> int:
    """Run the command line, and return its exit status."""
    # Python's handler would only take note of Ctrl-C until the command ends.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.run_command(sys.argv)


def _script() -> str:
    """The installed `dioph`. `links` points to it, since it goes by the name that it is called by, and `-m` cannot."""
    from importlib import metadata

    try:
        files = metadata.files("dioph") or []
    except metadata.PackageNotFoundError:
        files = []
    scripts = [file.locate() for file in files if file.name in ("dioph", "dioph.exe")]
    if not scripts:
        sys.exit("error: `links` needs the program `dioph`, which was not installed with this package")
    return str(scripts[0])


if __name__ == "__main__":
    sys.argv[0] = _script() if "links" in sys.argv[1:-1] else "dioph"
    sys.exit(main())
