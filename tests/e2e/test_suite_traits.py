"""What a CBC file says of its CBC decides what it is asked for, in which CAP, and which cases apply."""
import os
import subprocess
from pathlib import Path

import pytest
from example_cbc import SMALL_NETWORK, changed_file, not_passed, run_suite
from front import front, pass_on


def through_a_front(folder, only, reply=pass_on, **changes):
    with front(reply) as server:
        file = changed_file(folder, settle="50ms", submit={"http": {"preset": "cap", "url": server.url + "/{{port}}"}},
                            **changes)
        _, suite = run_suite(folder, "--only", only, cbc_file=file, network=SMALL_NETWORK)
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
])
def test_cap_in_other_dialects(tmp_path, cap, area, in_alert, in_cancel):
    _, (alert, cancel) = through_a_front(tmp_path, "START-1", lambda _: (200, {}, ""), cap=cap, area=area,
                                         languages=["sl-SI", "en", "de"], patience="300ms")
    assert [part for part in in_alert if part not in alert.body] == []
    assert [part for part in in_cancel if part.format(id=alert.cap("identifier")) not in cancel.body] == []
    assert_valid(tmp_path, [alert, cancel])
