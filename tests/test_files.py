import os

import pytest

from skerry import InputError
from skerry.files import write_file


@pytest.mark.skipif(os.name != "posix", reason="Modes and links are those of POSIX.")
def test_a_file_keeps_its_mode_and_its_link(tmp_path):
    (file := tmp_path / ("a" * 250)).write_text("old")
    file.chmod(0o600)
    (link := tmp_path / "link").symlink_to(file)
    write_file(link, b"new")
    assert (file.read_text(), file.stat().st_mode & 0o777, link.is_symlink()) == ("new", 0o600, True)
    assert set(tmp_path.iterdir()) == {file, link}


def test_a_missing_folder_is_named(tmp_path):
    with pytest.raises(InputError, match="Make its folder"):
        write_file(tmp_path / "absent" / "a.csv", b"")
