"""Exceptions and warnings. Each carries the message that the command would print."""

import re

# The file name of a case that is a dict. Its lines mean nothing to the user.
NO_FILE = "<dict>"
_PLACE_IN_NO_FILE = re.compile(rf"^.*?{NO_FILE}(:\d+)?: ", re.MULTILINE)


class Error(Exception):
    """The base of fissura's exceptions."""


class InputError(Error, ValueError):
    """The input is wrong, and nothing was written. The message lists every mistake."""

    def __init__(self, message: str) -> None:
        super().__init__(_PLACE_IN_NO_FILE.sub("", message))


class SolveError(Error, RuntimeError):
    """The solve failed."""


class WriteError(Error, OSError):
    """A result could not be written."""


class FissuraWarning(UserWarning):
    """Something that may make the results wrong."""


def mistake(cause: str, remedy: str) -> InputError:
    """An error in the command's layout."""
    return InputError(f"{cause}\n  help: {remedy}")
