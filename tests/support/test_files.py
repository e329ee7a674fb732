import errno
import os

import pytest

from catq import CatqError, InputError, LimitError
from catq.support import files


def test_utf8_and_a_code_page_in_one_file():
    assert files.decode("π ".encode() + b"\x93caf\xe9\x94") == "π “café”"


def test_broken_utf16():
    with pytest.raises(InputError, match=r"a\.txt: this is not text"):
        files.decode("abc".encode("utf-16")[:-1], "a.txt")


def test_a_large_file_is_refused_before_it_is_read(tmp_path):
    with open(tmp_path / "large", "wb") as file:
        file.truncate(files.MAX_FILE_BYTES + 1)
    with pytest.raises(LimitError, match="larger than the limit"):
        files.read_text(tmp_path / "large")


@pytest.mark.parametrize(
    ("fault", "seen"), [(OSError(errno.ENOSPC, "disk full"), CatqError), (KeyboardInterrupt(), KeyboardInterrupt)]
)
def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch, fault, seen):
    def fail(_):
        raise fault

    (path := tmp_path / "a.qasm").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(seen):
        files.write_atomic(path, "new")
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


def test_links_and_permissions_are_kept(tmp_path):
    (target := tmp_path / "target").write_text("old")
    target.chmod(0o640)
    (link := tmp_path / "link").symlink_to(target)
    files.write_atomic(link, "new π")
    assert (link.is_symlink(), target.read_bytes(), target.stat().st_mode & 0o777) == (True, "new π".encode(), 0o640)


@pytest.mark.parametrize("name", ["missing/a.qasm", "."])
def test_an_impossible_output_is_named(tmp_path, name):
    with pytest.raises(CatqError, match="cannot write it"):
        files.write_atomic(tmp_path / name, "text")
