"""Signals, bad disks, and files that are not ours to use."""
import os
import random
import resource
import shutil
import signal
import sqlite3
import statistics
import subprocess
import time
from contextlib import closing, nullcontext
from pathlib import Path

import pytest
from journals import load, query
from peer import on_air, stop, write
from program import run
from pytest_mmesim import wait_until
from web_client import metrics

IN_FLIGHT = 32


def keep_busy(peer, identifier, seconds):
    """Writes and stops with IN_FLIGHT unanswered. Returns when each was sent, and when each answer was seen."""
    sent, seen = [], []
    end = time.monotonic() + seconds
    while not seen or time.monotonic() < end:
        while len(sent) - len(seen) < IN_FLIGHT:
            serial, stopping = divmod(len(sent), 2)
            sent.append(time.monotonic())
            peer.send(stop(identifier, max(serial - 3, 0) << 4 & 0xffff, cells=[257, 258]) if stopping else
                      write(identifier, serial << 4 & 0xffff, cells=[257, 258]))
        peer.event("pdu")
        seen.append(time.monotonic())
    return sent, seen


def answers_stored(path, identifier):
    return query(path, "SELECT count(*) FROM records WHERE kind = 1 AND message_identifier = ?", identifier)[0][0]


def implied_warnings(path):
    """What is on air, going by the stored requests alone."""
    last = query(path, "SELECT message_identifier, serial_number, type, max(id) FROM records WHERE kind = 0"
                       " GROUP BY 1, 2")
    return {(identifier, serial) for identifier, serial, kind, _ in last if kind == 1}


def test_sigterm_under_load_loses_nothing(mmesim, cbc, tmp_path):
    path = tmp_path / "lab.db"
    sim = mmesim(None, "--db", path)
    _, seen = keep_busy(cbc(sim, "mme-a"), 4370, 0.2)
    assert sim.stop() == 0
    assert answers_stored(path, 4370) >= len(seen)
    assert answers_stored(path, 4370) == sim.log.count("mme-a -> ")
    assert os.listdir(tmp_path) == ["lab.db"]


def test_kill_9_under_load_leaves_a_sound_file_that_lacks_at_most_100_ms(mmesim, cbc, tmp_path):
    path, moments, ages, implied = tmp_path / "lab.db", random.Random(9), [], set()
    for identifier in range(4370, 4390):
        sim = mmesim(None, "--db", path, "--log-level", "error")
        assert {(each["message_identifier"], each["serial_number"]) for each in sim.items("/warnings")} == implied
        sent, seen = keep_busy(cbc(sim, "mme-a"), identifier, moments.uniform(0.05, 0.4))
        killed = time.monotonic()
        sim.stop(signal.SIGKILL)

        assert query(path, "PRAGMA integrity_check") == [("ok",)]
        [counts] = query(path, "SELECT count(*), max(id), (SELECT records FROM totals) FROM records")
        assert counts == (0, None, 0) or len(set(counts)) == 1
        stored, implied = answers_stored(path, identifier), implied_warnings(path)
        ages.append(killed - seen[stored] if stored < len(seen) else 0)
        # The lost answers took at least this long, which holds however the machine delays either side.
        assert stored >= len(seen) or sent[len(seen) - 1] - seen[stored] <= 0.1
    assert implied and statistics.median(ages) <= 0.1


class SizeLimit:
    """Writes fail with an I/O error, as on a failing disk."""

    error = "File too large"

    def __init__(self, folder):
        self.folder, self.seen, self.options = folder, folder, {}

    def spoil(self, sim):
        resource.prlimit(sim.process.pid, resource.RLIMIT_FSIZE, (200_000, resource.RLIM_INFINITY))

    def mend(self, sim):
        resource.prlimit(sim.process.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY, resource.RLIM_INFINITY))


class SmallDisk:
    """A file system that only the simulators see, and that really fills. It lasts as long as its holder."""

    error = "disk is full"

    def __init__(self, folder):
        self.holder = subprocess.Popen(
            ["unshare", "-rm", "sh", "-c", f"mount -t tmpfs -o size=8m small {folder} && echo ready && read -r _"],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        if self.holder.stdout.readline() != b"ready\n":
            pytest.skip("A FULL DISK IS NOT TESTED: this user may not mount a tmpfs in a namespace")
        script = folder.with_suffix(".sh")
        script.write_text(f'#!/bin/sh\nexec nsenter -t {self.holder.pid} -U -m --preserve-credentials "$MMESIM" "$@"\n')
        script.chmod(0o755)
        self.folder, self.options = folder, {"executable": script}
        self.seen = Path(f"/proc/{self.holder.pid}/root{folder}")

    def spoil(self, sim=None):
        with pytest.raises(OSError, match="No space"), open(self.seen / "filler", "ab") as filler:
            filler.write(bytes(9 << 20))

    def mend(self, sim=None):
        (self.seen / "filler").unlink()


@pytest.fixture
def disk(request, tmp_path):
    (tmp_path / "disk").mkdir()
    disk = getattr(request, "param", SmallDisk)(tmp_path / "disk")
    with getattr(disk, "holder", nullcontext()):
        yield disk


@pytest.mark.parametrize("disk", [SmallDisk, SizeLimit], indirect=True)
def test_a_bad_disk_leaves_the_mmes_answering_and_counts_what_is_lost(mmesim, cbc, tmp_path, disk):
    sim = mmesim(None, "--db", disk.folder / "lab.db", "--log-level", "warning", **disk.options)
    peer = cbc(sim, "mme-a")
    sim.items("/events")
    disk.spoil(sim)
    load(sim, 2000)
    assert peer.ask(write(identifier=4380, cells=[513]))["cause"] == 0

    held = len(sim.items("/messages", limit=1000))
    health = sim.get("/health")["journal"]
    assert health["failing"] and disk.error in health["error"]
    assert 0 < 4002 - held <= health["lost"] <= 4002 - held + 2  # the load's association came and went
    assert metrics(sim)["journal_failing"] == 1
    assert metrics(sim)["journal_lost_total"] >= health["lost"]
    sim.wait_for_log("the journal cannot be written: ")

    disk.mend(sim)
    wait_until(lambda: peer.ask(stop(cells=[257])) and not sim.get("/health")["journal"]["failing"])
    lost = sim.get("/health")["journal"]["lost"]
    sim.wait_for_log(f"the journal is being written again; records not stored: {lost}")

    # The state has caught up, although the write that caused it may be among the lost.
    sim.process.send_signal(signal.SIGSTOP)
    copy = shutil.copytree(disk.seen, tmp_path / "copy") / "lab.db"
    sim.process.send_signal(signal.SIGCONT)
    assert query(copy, "PRAGMA integrity_check") == [("ok",)]
    assert f"did not store: {lost}\n" in run("export", copy, "--csv", tmp_path / "out.csv").stderr
    assert on_air(mmesim(None, "--db", copy)) == [513]


def fill_with_messages(sim):
    wait_until(lambda: load(sim, 1000, "--cells", 150) or sim.get("/health")["journal"]["lost"], "the disk to fill")


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGKILL])
def test_a_restart_with_a_retention_clears_a_full_disk(mmesim, cbc, disk, how):
    flags = ["--db", disk.folder / "lab.db", "--log-level", "warning"]
    sim = mmesim(None, *flags, **disk.options)
    cbc(sim).ask(write(identifier=4380, cells=[513]))
    fill_with_messages(sim)
    sim.stop(how)
    disk.spoil()  # another program takes whatever room the stop has freed

    sim = mmesim(None, *flags, "--retain-messages", 100, **disk.options)
    wait_until(lambda: shutil.disk_usage(disk.seen).free > 3 << 20, "the file to shrink")
    assert 513 in on_air(sim)
    load(sim, 1000)
    assert len(sim.items("/messages", last=100)) == 100
    health = sim.get("/health")["journal"]
    assert not health["failing"] and health["lost"] == 0 and health["stored"] > 2000


def test_a_retention_that_keeps_most_of_a_full_disk_goes_on_in_the_room_that_it_frees(mmesim, disk):
    flags = ["--db", disk.folder / "lab.db", "--log-level", "warning"]
    sim = mmesim(None, *flags, **disk.options)
    fill_with_messages(sim)
    kept = sim.get("/health")["journal"]["messages"] * 2 // 3
    assert sim.stop() == 0

    sim = mmesim(None, *flags, "--retain-messages", kept, **disk.options)
    wait_until(lambda: sim.get("/health")["journal"]["messages"] == kept)
    for _ in range(10):
        load(sim, 500, "--cells", 30)
    sim.items("/messages", last=1)
    wait_until(lambda: sim.get("/health")["journal"]["messages"] == kept, "the retention")
    health = sim.get("/health")["journal"]
    assert not health["failing"] and health["lost"] == 0


def test_a_disk_with_no_room_at_all_is_refused_with_advice(mmesim, disk):
    disk.spoil()
    with pytest.raises(RuntimeError, match="(?s)status 2.*lab.db.*disk is full; free 2 MiB"):
        mmesim(None, "--db", disk.folder / "lab.db", **disk.options)
    disk.mend()
    assert not mmesim(None, "--db", disk.folder / "lab.db", **disk.options).get("/health")["journal"]["failing"]


def other_database(path, mmesim):
    with closing(sqlite3.connect(path)) as db:
        db.executescript("CREATE TABLE records (name); PRAGMA user_version = 1")


def abandoned_in_its_log(path, sql):
    """Leaves the change in a write-ahead log, as a killed program does."""
    scratch = path.with_name("scratch")
    if path.exists():
        path.rename(scratch)
    with closing(sqlite3.connect(scratch)) as db:
        db.executescript(f"PRAGMA journal_mode = WAL; {sql}")
        shutil.copyfile(scratch, path)
        shutil.copyfile(f"{scratch}-wal", f"{path}-wal")


def newer(path, mmesim):
    mmesim(None, "--db", path).stop()
    with closing(sqlite3.connect(path)) as db:
        db.execute("PRAGMA user_version = 99")


def newer_in_its_log(path, mmesim):
    mmesim(None, "--db", path).stop()
    abandoned_in_its_log(path, "PRAGMA user_version = 99")


def cut_short(path, mmesim):
    mmesim(None, "--db", path).stop()
    os.truncate(path, 10000)


@pytest.mark.parametrize("make, complaint", [
    pytest.param(lambda path, _: path.write_text("version: 1\n"), "is not an mmesim journal", id="text"),
    pytest.param(lambda path, _: os.mkfifo(path), "is not an mmesim journal", id="pipe"),
    pytest.param(lambda path, _: abandoned_in_its_log(path, "CREATE TABLE t (x)"), "is not an mmesim", id="log"),
    (other_database, "is not an mmesim journal"),
    (newer, "is a journal of version 99"),
    (newer_in_its_log, "is a journal of version 99"),
    (cut_short, "malformed"),
])
def test_a_file_that_is_not_ours_to_use_is_refused_and_left_untouched(mmesim, tmp_path, make, complaint):
    path = tmp_path / "lab.db"
    make(path, mmesim)

    def contents():
        return {file.name: (file.read_bytes(), file.stat().st_mtime_ns) for file in tmp_path.iterdir()
                if file.is_file() and not file.name.endswith("-shm")}

    before = contents()
    with pytest.raises(RuntimeError, match=f"(?s)status 2.*lab.db.*{complaint}"):
        mmesim(None, "--db", path)
    assert complaint in run("export", path, "--json", tmp_path / "out.json", status=2).stderr
    assert contents() == before


def test_a_file_in_use_is_refused_under_any_name_and_its_user_goes_on(mmesim, cbc, tmp_path):
    path, alias = tmp_path / "lab.db", tmp_path / "alias.db"
    sim = mmesim(None, "--db", path)
    peer = cbc(sim, "mme-a")
    alias.symlink_to(path)
    for name in path, alias:
        with pytest.raises(RuntimeError, match="(?s)status 2.*in use by another mmesim"):
            mmesim(None, "--db", name)
    peer.ask(write(cells=[257]))
    assert len(sim.items("/messages")) == 2 and not sim.get("/health")["journal"]["failing"]


@pytest.mark.parametrize("name", [":memory:", "file:lab.db?mode=memory"])
def test_a_name_that_is_special_to_sqlite_is_a_plain_file(mmesim, tmp_path, name):
    (tmp_path / name).touch()
    assert mmesim(None, "--db", name, cwd=tmp_path).stop() == 0
    assert (tmp_path / name).read_bytes().startswith(b"SQLite format 3")
