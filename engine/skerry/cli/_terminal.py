"""Text that any terminal can show. Names come from other people's files, and must never act as terminal commands."""

import io
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import TextIO, cast

from rich.console import Console

_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
# Every control character except the tab and the line break, and those that reverse the direction of the text.
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def printable(text: str, encoding: str) -> str:
    """Control characters, and those that the encoding lacks, become escapes such as \\x1b and \\u5cf6."""
    text = _CONTROL.sub(lambda found: found[0].encode("unicode_escape").decode(), _COLOUR.sub("", text))
    return text.replace("\N{NO-BREAK SPACE}", " ").encode(encoding, "backslashreplace").decode(encoding)


class _Filtered(io.TextIOBase):
    def __init__(self, stream: TextIO) -> None:
        self.stream = stream

    @property
    def encoding(self) -> str:  # type: ignore[override]
        return self.stream.encoding or "utf-8"

    def write(self, text: str) -> int:
        self.stream.write(printable(text, self.encoding))
        return len(text)

    def flush(self) -> None:
        if not self.stream.closed:
            self.stream.flush()

    def close(self) -> None:
        """The real stream is not this object's to flush or close."""

    def fileno(self) -> int:
        return self.stream.fileno()


@contextmanager
def filtered_output() -> Iterator[None]:
    """Within it, whatever is printed passes through `printable`, so that no command has to remember to."""
    out, err = (stream and cast(TextIO, _Filtered(stream)) for stream in (sys.stdout, sys.stderr))
    with redirect_stdout(out), redirect_stderr(err):
        yield


def console(*, stderr: bool = False) -> Console:
    """For tables and progress bars, whose own control codes must pass the filter. Give it only `printable` text."""
    stream = sys.stderr if stderr else sys.stdout
    return Console(file=stream.stream if isinstance(stream, _Filtered) else stream)
