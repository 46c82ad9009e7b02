"""A CBC's log, alarms and status as evidence. In ERROR-2 the example CBC logs one line: that the stop was refused."""
import html
import socket

import pytest
import yaml
from doc_examples import examples
from example_cbc import SMALL_NETWORK, START, changed_file, check_of, run_suite

REFUSED = {"refused": {"log": "refused the stop"}}


def refused_stop(folder, *flags, on_refusal=None, evidence=REFUSED, only="ERROR-2", **changes):
    """With `on_refusal`, the CBC's lines go to cbc.log, and that command takes the place of the one about the stop."""
    if on_refusal:
        changes = {"log": {"file": "cbc.log"}, "start": {"command": f"""{START} | while read -r line; do
            case $line in *refused*) {on_refusal} ;; *) [ ! -f cbc.log ] || echo "$line" >> cbc.log ;; esac
        done"""}} | changes
    file = changed_file(folder, **{"evidence": evidence, "status": None, "settle": "50ms"} | changes)
    _, suite = run_suite(folder, "--only", only, *flags, cbc_file=file, network=SMALL_NETWORK)
    return suite, suite["runs"][0]


WRITE = 'echo "$line" >> cbc.log'


@pytest.mark.parametrize("before, on_refusal", [
    ("", WRITE),
    (None, WRITE),
    ("older\n" * 1000, f"mv cbc.log cbc.log.1; {WRITE}"),
    ("older\n" * 1000, 'mv cbc.log cbc.log.1; touch cbc.log; echo "$line" >> cbc.log.1'),
    ("older\n" * 1000, f": > cbc.log; {WRITE}"),
    ("older\n", 'cp cbc.log copy; echo "$line" >> copy; mv copy cbc.log'),
    ("", 'printf "\\033[1;31m%s\\033[0m\\r\\n" "$line" >> cbc.log'),
    ("older\n" * 5000, f": > cbc.log; truncate -s 40000 cbc.log; {WRITE}"),
    ("older\n", f": > cbc.log; truncate -s 300M cbc.log; {WRITE}"),
    ("", 'printf "%s\\r\\n" "$line" | iconv -t UTF-16 >> cbc.log'),
], ids=["plain", "not there yet", "rotated", "rotated late", "cut", "replaced", "coloured", "cut under its writer",
        "the same when large", "UTF-16"])
def test_a_line_is_found_whatever_happens_to_the_file(tmp_path, before, on_refusal):
    if before is not None:
        (tmp_path / "cbc.log").write_text(before)
    _, run = refused_stop(tmp_path, on_refusal=on_refusal)
    assert run["outcome"] == "pass" and check_of(run, "log.refused")["seen"].startswith("mme-a refused the stop")


def test_a_match_far_into_a_line_is_found_and_shown(tmp_path):
    _, run = refused_stop(tmp_path, on_refusal='printf "%0100000d %s\\n" 0 "$line" >> cbc.log')
    check = check_of(run, "log.refused")
    assert check["result"] == "pass" and check["seen"].startswith("0" * 2000 + "...refused the stop")


@pytest.mark.parametrize("on_refusal, pattern, why", [
    ('printf "%0300000d %s\\n" 0 "$line"', "refused the stop", "too long to be read whole"),
    ('printf "cbc: "; echo "$line" | iconv -t UTF-16LE', "refused the stop", "neither UTF-8 nor UTF-16"),
    ("echo zurückgewiesen | iconv -f UTF-8 -t LATIN1", "zurückgewiesen", "not in UTF-8"),
])
def test_a_line_that_cannot_be_read_fails_nobody(tmp_path, on_refusal, pattern, why):
    (tmp_path / "cbc.log").touch()
    _, run = refused_stop(tmp_path, on_refusal=f"{{ {on_refusal}; }} >> cbc.log", patience="1s",
                          evidence={"refused": {"log": pattern}})
    check = check_of(run, "log.refused")
    assert (run["outcome"], check["result"]) == ("open", "unchecked") and why in check["seen"]


@pytest.mark.parametrize("on_refusal", ["true", "cp cbc.log copy; mv copy cbc.log"], ids=["plain", "replaced"])
def test_a_line_from_before_the_fault_does_not_count(tmp_path, on_refusal):
    (tmp_path / "cbc.log").write_text("mme-a refused the stop of an earlier day\n")
    _, run = refused_stop(tmp_path, on_refusal=on_refusal, patience="1s")
    assert (run["outcome"], check_of(run, "log.refused")["result"]) == ("fail", "fail")


@pytest.mark.parametrize("log, why", [
    ({"file": "absent.log"}, "absent.log cannot be read: No such file"),
    ({"file": "."}, "Is a directory"),
    ({"command": "echo no such unit; exit 4"}, "exited with status 4, after: no such unit"),
    ({"command": "exec sleep 600 >&- 2>&-"}, "has closed its output"),
])
def test_a_source_that_is_dead_neither_passes_nor_fails(tmp_path, log, why):
    _, run = refused_stop(tmp_path, log=log, patience="1s")
    check = check_of(run, "log.refused")
    assert (run["outcome"], check["result"]) == ("open", "unchecked") and why in check["seen"]


def test_a_status_that_cannot_be_had_neither_passes_nor_fails(tmp_path):
    _, run = refused_stop(tmp_path, evidence=None, status={"command": "echo no console >&2; exit 1"}, patience="1s")
    check = check_of(run, "status.first")
    assert (run["outcome"], check["result"]) == ("open", "unchecked") and "no console" in check["seen"]


def test_a_pattern_that_matches_with_no_fault_proves_nothing(tmp_path):
    suite, run = refused_stop(tmp_path, "--report", tmp_path / "out.html",
                              evidence={"refused": {"log": "Cancel|refused"}})
    assert (run["outcome"], check_of(run, "log.refused")["result"]) == ("open", "unchecked")
    [note] = suite["notes"]
    assert "also matched during the plain alert, when nothing was wrong: Cancel mmesim-" in note
    assert note in (tmp_path / "out.html").read_text()


def test_lines_are_kept_as_a_little_plain_text(tmp_path):
    (tmp_path / "cbc.log").touch()
    (tmp_path / "lines").write_bytes((b"refused the stop <script>alert(1)</script> \xff\0\x1b]0;x\x07" + b"x" * 100_000
                                      + b"\n") * 20)
    suite, run = refused_stop(tmp_path, "--report", tmp_path / "out.html", "--junit", tmp_path / "out.xml",
                              on_refusal="cat lines >> cbc.log", status={"command": "echo stopped"}, patience="1s")
    lines = [entry["text"] for entry in run["sequence"] if entry["kind"] == "log"]
    assert 1 <= len(lines) <= 10 and all("</script> \ufffd" in line and len(line) <= 2003 for line in lines)
    for name in "out.html", "out.xml":
        text = (tmp_path / name).read_text()
        assert "<script>alert" in html.unescape(text)
        assert not any(raw in text for raw in ("<script>alert", "\0", "\x1b"))


def test_an_endless_source_holds_nothing_up(tmp_path):
    _, run = refused_stop(tmp_path, alarms={"command": "exec yes nothing to report"},
                          evidence={"refused": {"log": "refused", "alarms": "trouble"}}, patience="2s")
    assert [check_of(run, name)["result"] for name in ("log.refused", "alarms.refused", "working.after-fault")] == [
        "pass", "fail", "pass"]
    assert len(run["sequence"]) < 60


def test_snmp_traps_through_snmptrapd_as_the_manual_has_it(tmp_path):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        port = str(probe.getsockname()[1])
    [example] = [text for text in examples("cbc-file.md", "yaml") if "snmptrapd" in text]
    keys = yaml.safe_load(example.replace("10162", port))
    keys["alarms"]["command"] = f"export SNMP_PERSISTENT_DIR=$PWD; {keys['alarms']['command']}"
    trap = f"SNMP_PERSISTENT_DIR=$PWD snmptrap -m '' -v 2c -c public 127.0.0.1:{port} '' .1.3.6.1.4.1.32473.0.1"
    _, run = refused_stop(tmp_path, only="TIMEOUT-1", **keys, start={
        "command": f"{START} | while read -r line; do case $line in *'did not answer'*) {trap} ;; esac; done"})
    check = check_of(run, "alarms.no-answer")
    assert check["result"] == "pass" and "32473.0.1" in check["seen"]
    kinds = [entry["kind"] for entry in run["sequence"] if not entry["aside"]]
    assert kinds.index("in") < kinds.index("alarms")
