"""Paths that are not plain files."""

import json
import os
import stat
import subprocess
import sys
from pathlib import Path

import pytest

import bdc_capacity
from bdc_capacity.store.archive import read_record
from bdc_capacity.store.files import write_text


def test_a_link_is_followed_and_the_mode_is_kept(bdc, tmp_path):
    (target := tmp_path / "target.csv").touch(0o640)
    (link := tmp_path / "link.csv").symlink_to(target)
    (dangling := tmp_path / "new.npz").symlink_to("elsewhere/new.npz")
    assert bdc("cell", 6, 3, "--output", link, "--certificate", dangling).status == 0
    assert link.is_symlink() and target.read_text().startswith("n,k,lower")
    assert stat.S_IMODE(target.stat().st_mode) == 0o640
    assert dangling.is_symlink() and bdc_capacity.verify(tmp_path / "elsewhere").ok


def test_a_loop_of_links_is_refused(refused, tmp_path):
    (tmp_path / "loop").symlink_to("loop")
    refused("loop", "cell", 6, 3, "--output", tmp_path / "loop")


@pytest.mark.parametrize(
    ("name", "cause"), [("gone.json", "No such file"), (".", "Is a directory")]
)
def test_a_certificate_that_cannot_be_opened_is_not_called_damaged(tmp_path, name, cause):
    with pytest.raises(bdc_capacity.BdcError, match=f"^it cannot be read: {cause}"):
        read_record(tmp_path / name)


def test_a_pipe_is_written_to(bdc, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe.npz")
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    assert bdc("cell", 6, 3, "--certificate", pipe).status == 0
    (tmp_path / "cell.npz").write_bytes(os.read(reader, 10**6))
    os.close(reader)
    assert pipe.is_fifo() and bdc_capacity.verify(tmp_path / "cell.npz").ok


def test_a_device_is_written_to(bdc):
    reader, writer = os.openpty()
    device = Path(os.ttyname(writer))
    assert bdc("cell", 6, 3, "--output", device).status == 0
    assert device.is_char_device() and os.read(reader, 9) == b"n,k,lower"
    os.close(reader), os.close(writer)


def test_standard_output_can_be_named_when_it_is_a_file(tmp_path):
    command = [sys.executable, "-m", "bdc_capacity", "cell", "6", "3", "--json"]
    with (tmp_path / "out").open("w") as out:
        subprocess.run([*command, "--output", "/dev/fd/1"], stdout=out, check=True)
    header, row, answer = (tmp_path / "out").read_text().splitlines()
    assert header.startswith("n,k") and str(json.loads(answer)["upper"]) in row


def test_the_folder_is_synced_after_the_rename(tmp_path, monkeypatch):
    synced = []

    def note(descriptor):
        synced.append((stat.S_ISDIR(os.fstat(descriptor).st_mode), (tmp_path / "a").exists()))

    monkeypatch.setattr(os, "fsync", note)
    write_text(tmp_path / "a", "text")
    assert synced == [(False, False), (True, True)]
