"""NR cells in cell files: they load where the profile has an IWF, and none is misread in silence."""
import pytest

from checking import SAMPLES, check_cells, check_profile, refusal, rows, write
from workbooks import pack, parts, sheet

BOTH = "mmes: [{name: mme-a}, {name: iwf-a, kind: iwf}]"
IWF = "mmes: [{kind: iwf}]"
BITS = "gnb_bits: 24"
LTE, NR = "001-01-25601,100,macro,7", "nr:001-01-409601,100,24-bit,7"


def sample(name):
    return (SAMPLES / f"{name}.csv").read_text("utf-8")


def ids(result):
    return [",".join(row.split(",")[:4]) for row in rows(result)]


def test_a_mixed_plan_gives_lte_and_standalone_nr_cells(tmp_path):
    result = check_cells(tmp_path, sample("nr/mixed"), profile=BOTH)
    assert rows(result) == ["001-01-25601,100,macro,7,Café,46.05,14.5,",
                            "001-01-25602,100,macro,7,Shared,46.08,14.53,",
                            "nr:001-01-409601,100,24-bit,70000,Harbour,46.06,14.51,",
                            "nr:001-01-68719476735,4194303,22-bit,16777213,Last,-33.85,151.21,"]
    assert "1 row of NSA cells" in result.stderr and "1 row of other radios than LTE and NR" in result.stderr
    assert "serves" not in result.stderr


def test_printed_cells_load_back_whole(tmp_path):
    assert check_cells(tmp_path, sample("nr/printed"), profile=BOTH).stdout == sample("nr/printed")


# The file, its options, the profile, the cells, and a note.
LOADED = {
    "no iwf": (sample("opencellid"), BITS, "", ["001-01-257,1,macro,1", "001-01-25601,100,macro,2"],
               "3 rows of other radios than LTE ("),
    "only an iwf": (sample("opencellid"), BITS, IWF, ["nr:001-01-68719476735,16777215,24-bit,1000001"],
                    "of LTE cells, since the profile has no MME"),
    "length from both ids": (sample("nr/nr-only"), "", BOTH,
                             ["nr:001-01-409900,100,24-bit,1", "nr:001-01-68719476735,16777215,24-bit,70000"],
                             "2 rows whose gNB id and NCI show that the id is 24-bit"),
    "two lengths": ("gNB,NCI,TAC\n100,409601,7\n400,819201,7\n", "", BOTH, [NR, "nr:001-01-819201,400,25-bit,7"],
                    "another length than that (line 3)"),
    "columns for each radio": ("ECellID,NCI,TAC,NR TAC\n25601,,7,\n,409601,9,7\n", BITS, BOTH, [LTE, NR], ""),
    "an anchor's ids": ("RAT,ECI,eNB,gNB,NCI,TAC\n5G-SA,257,1,100,409601,7\nNR NSA,257,1,100,409602,7\n", "", BOTH,
                        [NR], "NSA"),
    "all nr by its key": ("ECI,TAC\n409601,7\n", f"radio: nr, {BITS}", BOTH, [NR], ""),
    "all lte by its key": ("ECGI,gNB,TAC\n25601,5,7\nnr:4097,1,7\n", "radio: lte", BOTH, [LTE], ""),
    "duplex modes": ("Technology,gNB ID,Cell ID,TAC\nTDD,100,1,7\n", BITS, BOTH, [NR], ""),
    "hex": ("NCI (hex),5GS TAC\n000064001,000100\n", f"hex: [tac], {BITS}", BOTH, [NR[:-1] + "256"], ""),
    "an exponent with every digit": ("NCI,TAC\n4.09601E+05,7\n", BITS, BOTH, [NR], ""),
    "ncgi in parts": ("NCGI,TAC\n001-01-100-1,7\n", BITS, BOTH, [NR], ""),
    "a round nci": ("NCI,TAC\n68719500,7\n68700000000,7\n", BITS, BOTH,
                    ["nr:001-01-68719500,16777,24-bit,7", "nr:001-01-68700000000,16772460,24-bit,7"],
                    "had rounded it (line 3)"),
}


@pytest.mark.parametrize("name", LOADED)
def test_a_plan_loads(tmp_path, name):
    text, options, profile, cells, note = LOADED[name]
    result = check_cells(tmp_path, text, options, profile)
    assert ids(result) == cells
    assert note in result.stderr


REFUSED = {
    "no length": ("NCI,TAC\n409601,7\n", "", "cells_file.gnb_bits"),
    "gnb 0 settles no length": ("gNB,NCI,TAC\n0,1,7\n", "", "cells_file.gnb_bits"),
    "a local id settles no length": ("gNB,Cell ID,TAC\n1,4097,7\n", "", "cells_file.gnb_bits"),
    "no length fits": ("gNB,NCI,TAC\n99,409601,7\n", "", "is not in gNB 99"),
    "another length": ("gNB,NCI,TAC\n100,409601,7\n", "gnb_bits: 22", "in 22-bit gNB 25, not in gNB 100"),
    "a bad length": ("NCI,gNB bits,TAC\n409601,33,7\n", BITS, "from 22 to 32 bits"),
    "rounded": ("NCI,TAC\n6.87E+10,7\n", BITS, "a spreadsheet has rounded it"),
    "37 bits": ("NCI,TAC\n68719476736,7\n", BITS, "from 0 to 68719476735"),
    "a large local id": ("gNB,Local cell ID,TAC\n1,4096,7\n", BITS, "from 0 to 4095"),
    "a large gnb id": ("gNB,Local cell ID,TAC\n16777216,1,7\n", BITS, "a 24-bit gNB id"),
    "a tac in two bases": ("NCI,TAC\n409601,000100\n", BITS, "hex: [tac]"),
    "local ids alone": ("Cell ID,5GS TAC\n1,7\n", BITS, "on gNB 0"),
    "ids of both radios": ("ECI,NCI,TAC\n25601,409601,7\n", BITS, "cells_file.radio"),
    "lte under a gnb": ("Radio,gNB ID,Cell ID,TAC\nLTE,100,1,7\n", BITS, "no column holds the eNB id"),
    "an mme for nr": ("NCI,TAC,MME\n409601,7,mme-a\n", BITS, '"mme-a" in column "MME" is an MME, which cannot'),
    "an iwf for lte": ("ECI,TAC,MME\n25601,7,iwf-a\n", "", '"iwf-a" in column "MME" is an IWF, which cannot'),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_doubtful_row_is_refused(tmp_path, name):
    text, options, cause = REFUSED[name]
    message = refusal(check_cells(tmp_path, text, options, BOTH))
    assert message.startswith("cells.csv:2: ") and cause in message


def test_an_nsa_cell_below_the_surveyed_rows_is_not_loaded(tmp_path):
    text = "RAT,Cell ID,TAC,Option\n" + "LTE,25601,7,\n" * 1000 + "NR,409601,7,NSA\n"
    assert refusal(check_cells(tmp_path, text, BITS, BOTH)).startswith("cells.csv:1002: column 4, which is not read")
    assert ids(check_cells(tmp_path, text, BITS + ", columns: {nr_mode: Option}", BOTH)) == [LTE]


@pytest.mark.parametrize("name, options", [("nr/printed", ""), ("nr/nr-only", ""), ("plan", "radio: nr")])
def test_nr_cells_with_no_iwf_ask_for_one(tmp_path, name, options):
    assert "kind: iwf" in refusal(check_cells(tmp_path, sample(name), options))


@pytest.mark.parametrize("profile, cells", [(BOTH, [LTE, NR]), (IWF, [NR]), ("", [LTE])])
def test_a_workbook_has_a_sheet_for_each_radio(tmp_path, profile, cells):
    write(tmp_path / "plan.xlsx", pack(parts({"5G": sheet(["Cell ID", "TAC"], [4.09601e5, 7]),
                                              "5G NSA": sheet(["NCI", "TAC"], [409602, 7]),
                                              "4G cells": sheet(["ECI", "TAC"], [25601, 7])})))
    network = f"network: {{cells_file: {{path: plan.xlsx, {BITS}}}}}"
    assert ids(check_profile(tmp_path, f"{profile}\n{network}", "--cells")) == cells
