"""The `sxhc` command, also as `python -m sxhc`."""

import os
import subprocess
import sys

from sxhc import find_binary


def main() -> None:
    command = [find_binary(), *sys.argv[1:]]
    # SXHC_BIN may name this very command, which would then start itself for ever.
    os.environ.pop("SXHC_BIN", None)
    try:
        if os.name == "nt":
            # On Windows, exec would return to the shell before the binary ends.
            sys.exit(subprocess.call(command))
        os.execvp(command[0], command)
    except OSError as error:
        sys.exit(f"error: cannot run {command[0]}: {error.strerror}")
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
