"""Past each limit on a profile or a cell file there is a quick refusal that names it, in little memory."""
import gzip
import os
import pty
import subprocess

import pytest

from checking import check, check_cells, check_profile, refusal, write
from program import PROGRAM

MIB = 1 << 20


def doubling(first, count):
    return f"a0: &a0 {first}\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(count))


def listed(item, count):
    return "[" + ",".join([item] * count) + "]"


PROFILES = {
    "size": (lambda: ("#" * 1023 + "\n") * 16385, "a profile is limited to 16 MiB"),
    "size once unpacked": (lambda: gzip.compress(b" " * MIB) * 1000, "a profile is limited to 16 MiB"),
    "depth": (lambda: "[" * MIB, ":1: a profile is limited to 32 levels"),
    "depth by one": (lambda: "[" * 33 + "]" * 33, ":1: a profile is limited to 32 levels"),
    "depth at the limit": (lambda: "[" * 32 + "]" * 32, ":1: expected a profile"),
    "depth through aliases": (lambda: f"a: &a {'[' * 20}{']' * 20}\nb: {'[' * 20}*a{']' * 20}",
                              ":2: a profile is limited to 32"),
    "size through aliases": (lambda: doubling("x" * 1000, 30), "limited to 16 MiB, with its aliases written out"),
    "values through aliases": (lambda: doubling("[]", 30), "limited to 1000000 values"),
    "values": (lambda: listed("~", 2000000), "limited to 1000000 values"),
    "MMEs": (lambda: "mmes: " + listed("{}", 257), "limited to 256 MMEs"),
    "addresses": (lambda: "mmes: [{listen: %s}]" % listed("127.0.0.1", 9), "from 1 to 8 addresses"),
    "served areas": (lambda: "network: {learn: true}\nmmes: " + listed("{tacs: 0-65535}", 256), "limited to 4000000"),
    "rules": (lambda: "rules: " + listed("{then: {}}", 10001), "10000"),
    "PLMNs": (lambda: "plmn: " + listed("001-01", 65), "from 1 to 64 PLMNs"),
    "cell files": (lambda: "network: {cells_file: %s}" % listed("a", 257), "limited to 256 cell files"),
    "generated cells": (lambda: "network: {generate: {tas: 65535, enbs_per_ta: 1000000}}", "limited to 1000000"),
    "EAIs": (lambda: "network: {enbs: [{id: 1, eais: %s}]}" % listed("1", 256), "limited to 255 EAIs"),
    "name": (lambda: "mmes: [{name: %s}]" % ("x" * 256), "limited to 255 octets"),
}

CELL_FILES = {
    "gzip bomb of one line": (lambda: gzip.compress(b"1" * MIB) * 4000,
                              ":1: a line of a cell file is limited to 64 KiB"),
    "gzip bomb of rows": (lambda: gzip.compress(b"tac,eci\n") + gzip.compress((b" " * 1023 + b"\n") * 1024) * 4000,
                          "a gzip file is limited to unpacking to 100 times its size"),
    "a quote that never closes": (lambda: 'tac,eci\n1,"' + "x\n" * MIB,
                                  ":2: a quote opens in this row and is not closed"),
    "no header in sight": (lambda: "x\n" * MIB + "tac,eci\n1,1\n", ":1: there is no header"),
    "EAIs": (lambda: "tac,eci,eai\n1,1," + "1 " * 256, ":2: a cell is limited to 255 EAIs"),
    "MMEs": (lambda: "tac,eci,mme\n1,1," + "mme-a " * 257, ":2: a row is limited to 256 MMEs"),
    "name": (lambda: "tac,eci,name\n1,1," + "x" * 256, ":2: a name is limited to 255 octets"),
}


@pytest.mark.parametrize("limit", PROFILES)
def test_a_profile_past_a_limit_is_refused(tmp_path, limit):
    make, message = PROFILES[limit]
    assert message in refusal(check_profile(tmp_path, make(), megabytes=200))


@pytest.mark.parametrize("limit", CELL_FILES)
def test_a_cell_file_past_a_limit_is_refused(tmp_path, limit):
    make, message = CELL_FILES[limit]
    assert message in refusal(check_cells(tmp_path, make(), megabytes=80))


def test_a_cell_file_past_16_gib_is_refused_unread(tmp_path):
    with open(tmp_path / "cells.csv", "wb") as sparse:
        sparse.truncate((16 << 30) + 1)
    profile = "network: {cells_file: cells.csv}"
    assert refusal(check_profile(tmp_path, profile)) == "cells.csv: a cell file is limited to 16384 MiB"
    os.truncate(tmp_path / "cells.csv", 16 << 30)
    assert refusal(check_profile(tmp_path, profile)) == "cells.csv:1: this is not text: it has a zero octet"


def test_an_endless_file_is_refused(tmp_path):
    assert refusal(check(tmp_path, "/dev/zero")) == "/dev/zero:1: this is not text: it has a zero octet"


def test_a_million_cells_load_and_the_next_is_refused_even_where_bad_rows_are_skipped(tmp_path):
    cells = "tac,eci\n" + "".join(f"{i >> 12},{i}\n" for i in range(1000001))
    result = check_cells(tmp_path, cells, "bad_rows: skip", megabytes=300, seconds=60)
    assert refusal(result) == "cells.csv:1000002: more than the limit of 1000000 cells"
    assert len(result.stderr.splitlines()) == 1, "progress is for a terminal alone"


def test_tracking_areas_are_limited(tmp_path):
    cells = "tai,eci\n" + "".join(f"001-0{i >> 16}-{i & 0xffff},{i}\n" for i in range(262145))
    assert refusal(check_cells(tmp_path, cells, seconds=30)) == (
        "cells.csv:262146: more than the limit of 262144 tracking areas")


def test_a_long_import_shows_its_progress_on_a_terminal_and_keeps_no_skipped_row(tmp_path):
    write(tmp_path / "cells.csv", "radio,tac,eci\nLTE,1,257\n" + f"GSM,1,{'1' * 200}\n" * 250000)
    write(tmp_path / "lab.yaml", "network: {cells_file: cells.csv}")
    assert check(tmp_path, "lab.yaml", megabytes=50, seconds=30).stdout.endswith(" 1 cell\n")
    ours, theirs = pty.openpty()
    with open(ours, "rb") as terminal:
        subprocess.run([PROGRAM, "check", "lab.yaml"], cwd=tmp_path, stdout=subprocess.DEVNULL, stderr=theirs,
                       check=True)
        os.close(theirs)
        assert terminal.readline().startswith(b"cells.csv: rows read: 250000, cells: 1")
