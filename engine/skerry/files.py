"""Writing a file so that it is whole at every moment."""

from contextlib import suppress
from pathlib import Path

from skerry.errors import InputError


def write_whole(path: Path, content: bytes) -> None:
    """If the disk fills or the program stops midway, what the file held before is still there."""
    if path.exists() and not path.is_file():  # A device or a pipe must not be replaced.
        path.write_bytes(content)
        return
    draft = path.with_name(f".{path.name}.part")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    except OSError:
        with suppress(OSError):
            draft.unlink()
        raise


def write_file(path: Path, content: bytes) -> None:
    """As `write_whole`, for a file that the user has named."""
    try:
        write_whole(path.resolve(), content)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}. Close it, or choose another place.") from None
