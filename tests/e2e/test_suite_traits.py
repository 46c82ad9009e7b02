"""What a CBC file says of its CBC decides what it is asked for, in which CAP, and which cases apply."""
import os
import re
import signal
import subprocess
from pathlib import Path

import pytest
import yaml
from doc_examples import examples
from example_cbc import NETWORK, SMALL_NETWORK, changed_file, not_passed, patched, run_suite
from front import front, pass_on, status_of


def through_a_front(folder, only, reply=pass_on, network=SMALL_NETWORK, **changes):
    with front(reply) as server:
        file = changed_file(folder, settle="50ms", submit={"http": {"preset": "cap", "url": server.url + "/{{port}}"}},
                            **changes)
        _, suite = run_suite(folder, "--only", only, cbc_file=file, network=network)
    return suite, server.requests


def assert_valid(folder, requests):
    schema = Path(os.environ.get("MMESIM_OUTSIDE", "/nonexistent"), "CAP-v1.2.xsd")
    if not schema.exists():
        pytest.skip("THE CAP IS NOT VALIDATED: set MMESIM_OUTSIDE to a folder that has CAP-v1.2.xsd")
    files = [folder / f"{number}.xml" for number in range(len(requests))]
    for file, request in zip(files, requests, strict=True):
        file.write_text(request.body)
    subprocess.run(["xmllint", "--quiet", "--noout", "--schema", schema, *files], check=True)


@pytest.mark.parametrize("area, element, start", [("tais", "geocode/{*}value", "001-01-"),
                                                  ("polygon", "polygon", "46.0")])
def test_a_cbc_that_is_asked_for_another_kind_of_area_passes(tmp_path, area, element, start):
    suite, requests = through_a_front(tmp_path, "START-1,START-9,UPDATE-5,STOP-9", area=area)
    assert not_passed(suite) == []
    assert requests[2].cap(element).startswith(start) and "ECGI" not in requests[2].body
    assert_valid(tmp_path, requests)


def test_what_is_fixed_is_asked_for_and_expected(tmp_path):
    suite, requests = through_a_front(tmp_path, "START-3", fixed={"period": 7}, cannot=["level-1"])
    assert not_passed(suite) == []
    assert "<value>7</value>" in requests[2].body and "<value>4370</value>" not in requests[2].body


@pytest.mark.parametrize("cap, area, in_alert, in_cancel", [
    ({"references": "identifier", "text": "description", "area": "tacs", "event_codes": {"SAME": "{{level}}"},
      "words": {"level": {"level-1": "EAN"}}, "parameters": {}}, "tais",
     ["<description>TEST only", "<valueName>TAC</valueName>", "<value>1</value>", "<value>EAN</value>"],
     ["<references>{id}</references>"]),
    ({"references": "same-identifier", "sender": "cbe@lab.example", "cancel_infos": True}, "circle",
     ["<circle>46.0", "<language>sl-SI</language>"],
     ["<identifier>{id}</identifier>", "<references>cbe@lab.example,{id},20", "<info>"]),
    ({"area": "ecis", "status": {"level-1": "Exercise"}}, "cells",
     ["<valueName>ECI</valueName>", "<value>257</value>", "<status>Exercise</status>"], ["<status>Exercise</status>"]),
])
def test_cap_in_other_dialects(tmp_path, cap, area, in_alert, in_cancel):
    _, (alert, cancel) = through_a_front(tmp_path, "START-1", lambda _: (200, {}, ""), cap=cap, area=area,
                                         languages=["sl-SI", "en", "de"], patience="300ms")
    assert [part for part in in_alert if part not in alert.body] == []
    assert [part for part in in_cancel if part.format(id=alert.cap("identifier")) not in cancel.body] == []
    assert_valid(tmp_path, [alert, cancel])


def test_a_cbc_that_knows_an_alert_by_its_latest_message(tmp_path):
    """The front checks what such a CBC needs, and gives the example CBC the forms that it knows."""
    identifiers, references, asked = [], [], []

    def reply(request):
        if request.method == "GET":
            *_, port, identifier = request.path.split("/")
            asked.append(identifier == identifiers[-1] if identifiers else None)
            return 200, {}, status_of(port, identifier.partition(".")[0])
        identifiers.append(request.cap("identifier"))
        references.append(request.cap("references"))
        return pass_on(request._replace(body=re.sub(r"<references>([^ <]+)[^<]*", r"<references>a,\1,b", request.body)))

    with front(reply) as server:
        file = changed_file(tmp_path, settle="50ms", cap={"references": "identifiers"},
                            submit={"http": {"preset": "cap", "url": server.url + "/{{port}}"}},
                            status={"http": {"url": server.url + "/{{port}}/{{cap_identifier}}"}})
        _, suite = run_suite(tmp_path, "--only", "CANCEL-1", cbc_file=file, network=SMALL_NETWORK)
    assert not_passed(suite) == []
    first = identifiers[-3]
    assert identifiers[-2:] == [f"{first}.1", f"{first}.2"] and references[-3:] == [None, first, f"{first} {first}.1"]
    assert True in asked and False not in asked


def test_shapes_and_special_characters_make_valid_cap(tmp_path):
    own = "Hochwasser in Köln & <Bonn>.\nIn den 1. Stock!"
    suite, requests = through_a_front(tmp_path, "TEXT-7,SHAPE-2,SHAPE-3,CAP-*", network=NETWORK, texts={"en": own})
    assert not_passed(suite) == []
    texts = [request.cap("instruction") for request in requests if request.cap("msgType") == "Alert"]
    assert all(text.startswith("TEST only ") for text in texts)
    assert "one\ntwo\r\nA & B <b>" in "".join(texts) and sum(text.endswith(own) for text in texts) == 6
    assert [request.body.count("<polygon>") for request in requests if "<polygon>" in request.body] == [2]
    assert len({request.body for request in requests}) == len(requests) - 1, "CAP-1 sends one message twice"
    assert_valid(tmp_path, requests)


DIALLING = """
import os, socket, threading
def read(loop):
    with socket.create_connection(("127.0.0.1", int(os.environ["RELAY_PORT"]))) as relay:
        message = b""
        for line in relay.makefile("rb"):
            message += line
            if b"</alert>" in line:
                loop.call_soon_threadsafe(server.take_cap, message.strip())
                message = b""
serve = cbc.main
async def dial_and_serve():
    threading.Thread(target=read, args=(asyncio.get_running_loop(),), daemon=True).start()
    await serve()
cbc.main = dial_and_serve"""


def test_the_manual_s_relay_drives_a_cbc_that_dials_its_cbe(tmp_path):
    [relay] = [text for text in examples("cbc-file.md", "sh") if "socat" in text]
    [keys] = [text for text in examples("cbc-file.md", "yaml") if "alerts.xml" in text]
    command = relay.replace("socat -U TCP-LISTEN:9000", "exec socat -d -d -U TCP-LISTEN:0")
    with subprocess.Popen(command, shell=True, cwd=tmp_path, stderr=subprocess.PIPE, text=True,
                          start_new_session=True) as socat:
        try:
            port = re.search(r"listening on .*:(\d+)", socat.stderr.readline())[1]
            file = changed_file(tmp_path, start=patched(DIALLING), status=None, settle="50ms", **yaml.safe_load(keys))
            _, suite = run_suite(tmp_path, "--only", "STOP-1,CAP-1", cbc_file=file, network=SMALL_NETWORK,
                                 RELAY_PORT=port)
        finally:
            os.killpg(socat.pid, signal.SIGKILL)
    assert not_passed(suite) == []
