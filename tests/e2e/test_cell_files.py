"""Cell files: every form gives the same network, and nothing is misread in silence."""
import csv
import gzip
import io

import pytest

from checking import PLAN, SAMPLES, SAVINGS, check, check_cells, refusal, rows, write

TEXT = (SAMPLES / "plan.csv").read_text(encoding="utf-8")
CELLS = list(csv.DictReader(io.StringIO(TEXT)))
OPENCELLID = (SAMPLES / "opencellid.csv").read_text()


def table(change=lambda cell: {}, drop=(), header=None, **dialect):
    """The sample, with some columns changed or added and others dropped."""
    cells = [{key: value for key, value in (cell | change(cell)).items() if key not in drop} for cell in CELLS]
    out = io.StringIO()
    csv.writer(out, **dialect).writerows([header or cells[0].keys(), *(cell.values() for cell in cells)])
    return out.getvalue()


def decimal_commas(cell):
    return {key: cell[key].replace(".", ",") for key in ("lat", "lon")}


def parts(enb, local):
    return lambda cell: {enb: int(cell["eci"]) >> 8, local: int(cell["eci"]) & 255}


def compass(value, letters):
    return value and f"{value.lstrip('-')}° {letters[value.startswith('-')]}"


FORMS = {name: save(TEXT) for name, save in SAVINGS.items()} | {
    "gzip": gzip.compress(TEXT.encode()),
    "gzip of utf-16": gzip.compress(TEXT.encode("utf-16")),
    "gzip in two members": gzip.compress(TEXT.encode()[:70]) + gzip.compress(TEXT.encode()[70:]),
    "semicolons and decimal commas": table(decimal_commas, delimiter=";"),
    "quoted decimal commas": table(decimal_commas, quoting=csv.QUOTE_ALL),
    "tabs": table(delimiter="\t"),
    "bars": table(delimiter="|"),
    "aliases": table(header=["MCC", "net", "Area", "CELL", "Cell name", "Latitude (deg)", " longitude ", "EAIs"]),
    "another order": table(lambda cell: {"TAC": cell["tac"], "Mcc": cell["mcc"]}, drop=("tac", "mcc")),
    "title and blank rows": "sep=,\nCell plan, May; \"final\n,,,\n\n" + TEXT.replace("\n", "\n\n,,,,,,,\n"),
    "comments": TEXT.replace("\n", "\n# 5\" mast\n#001,01,1,9,,,,\n"),
    "joined files": "\ufeff" + TEXT + "\ufeff" + TEXT,
    "a delimiter ends each row": table(lambda cell: {"": ""}, header=CELLS[0].keys()),
    "spaces round values": table(lambda cell: {key: f" {value}\u00a0" for key, value in cell.items()}),
    "hex": table(lambda cell: {key: hex(int(cell[key])) for key in ("tac", "eci")}),
    "hex by heading": table(lambda cell: {"ECI (hex)": f"{int(cell['eci']):07X}"}, drop=["eci"]),
    "dropped zeros": table(lambda cell: {"mcc": 1, "mnc": 1}),
    "zeros kept as text": table(lambda cell: {"mcc": "'001", "mnc": '="01"'}),
    "floating point": table(lambda cell: {key: float(cell[key]) for key in ("mcc", "mnc", "tac", "eci")}),
    "grouped digits": table(lambda cell: {"eci": f"{int(cell['eci']):,}",
                                          "tac": f"{int(cell['tac']):_}".replace("_", " ")}),
    "grouped by points": table(lambda cell: {"eci": f"{int(cell['eci']):_}".replace("_", ".")}),
    "no plmn": table(drop=("mcc", "mnc")),
    "plmn": table(lambda cell: {"PLMN": "001-01"}, drop=("mcc", "mnc")),
    "plmn with dropped zeros": table(lambda cell: {"PLMN": 101}, drop=("mcc", "mnc")),
    "ecgi and tai": table(lambda cell: {"ecgi": f"001-01-{cell['eci']}", "tai": f"001-01-{cell['tac']}"},
                          drop=("mcc", "mnc", "eci", "tac")),
    "enb and local id": table(parts("eNodeB ID", "Local cell ID"), drop=["eci"]),
    "enb and a local cell": table(parts("enb", "cell"), drop=["eci"]),
    "enb and a whole cell": table(lambda cell: {"enb": int(cell["eci"]) >> 8, "cell": cell["eci"]}, drop=["eci"]),
    "all three": table(parts("enb_id", "cell_id")),
    "a sector that is no id": table(lambda cell: {"sector": "A", "cell": "LJ001A"}),
    "compass letters": table(lambda cell: {"lat": compass(cell["lat"], "NS"), "lon": compass(cell["lon"], "EW")}),
    "null for empty": table(lambda cell: {key: cell[key] or "NULL" for key in ("lat", "lon", "eai")}),
    "what check prints": "\n".join(["ecgi,enb,kind,tac,name,lat,lon,eai", *PLAN]),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_network(tmp_path, form):
    assert rows(check_cells(tmp_path, FORMS[form])) == PLAN


@pytest.mark.parametrize("saving", ["utf-8", "utf-16le with a mark", "windows-1252"])
def test_lines_and_characters_survive_the_joints_between_reads(tmp_path, saving):
    text = "tac,eci,name\n" + "".join(f"1,{i},{'é' * (i % 5)}\n" for i in range(70000))
    packed = gzip.compress(SAVINGS[saving](text + "1,x,\n"), 1)
    assert refusal(check_cells(tmp_path, packed)).startswith('cells.csv:70002: "x"')


@pytest.mark.parametrize("header", [True, False])
def test_opencellid_skips_other_radios_and_operators_with_a_count(tmp_path, header):
    result = check_cells(tmp_path, gzip.compress((OPENCELLID if header else OPENCELLID.split("\n", 1)[1]).encode()))
    assert rows(result) == ["001-01-257,1,macro,1,,46.0535,14.506,", "001-01-25601,100,macro,2,,-33.8568,151.2153,"]
    assert result.stderr.splitlines() == [
        f"mmesim: cells.csv: skipped 3 rows of other radios than LTE (the first on line {1 + header})",
        "mmesim: cells.csv: skipped 2 rows of other operators than the profile's plmn "
        f"(the first on line {4 + header})",
    ]


def test_an_export_gives_each_plmn_that_the_profile_lists(tmp_path):
    result = check_cells(tmp_path, OPENCELLID, profile="plmn: [001-02, 310-410]")
    assert [row.split(",")[0] for row in rows(result)] == ["001-02-257", "310-410-1025"]
    assert "no LTE cell is of PLMN 293-41" in refusal(check_cells(tmp_path, OPENCELLID, profile="plmn: 293-41"))


def test_a_plan_may_have_several_plmns(tmp_path):
    cells = "mcc,mnc,tac,eci\n1,1,1,257\n310,4,1,257\n310,04,1,257\n"
    result = check_cells(tmp_path, cells, profile="plmn: [001-01, 310-004]")
    assert sorted(row.split(",")[0] for row in rows(result)) == ["001-01-257", "310-004-257", "310-04-257"]
    assert "loaded 1 row with a PLMN that the profile's plmn does not list (line 4)" in result.stderr
    assert len(rows(check_cells(tmp_path, cells, "other_plmns: skip"))) == 1
    assert "cells.csv:3: the PLMN 310-4 has lost its leading zeros, and fits more than one" in refusal(
        check_cells(tmp_path, cells, profile="plmn: [001-01, 310-04, 310-004]"))


def test_all_four_kinds_of_enb(tmp_path):
    cells = "tac,enb,enb type,local\n1,1,Macro,1\n1,900,home,\n1,20,Short macro,1023\n1,300,,127\n"
    assert rows(check_cells(tmp_path, cells, "kind: long")) == [
        "001-01-257,1,macro,1,,,,", "001-01-900,900,home,1,,,,", "001-01-21503,20,short,1,,,,",
        "001-01-38527,300,long,1,,,,"]


def test_the_profile_may_name_columns_their_base_and_the_encoding(tmp_path):
    cells = "Območje;Celica;name;mme\n10;1A01;Črnuče;unknown\n".encode("cp1250")
    options = "encoding: windows-1250, columns: {tac: Območje, eci: celica, mme: false}, hex: [tac, eci]"
    assert rows(check_cells(tmp_path, cells, options)) == ["001-01-6657,26,macro,16,Črnuče,,,"]


def test_a_cell_file_lies_beside_its_profile(tmp_path):
    (tmp_path / "lab").mkdir()
    write(tmp_path / "lab/north.csv", "tac,eci\n1,257\n")
    write(tmp_path / "south.csv", "tac,eci\n1,257\n2,513\n")
    write(tmp_path / "lab/lab.yaml", f"network: {{cells_file: [north.csv, '{tmp_path}/south.csv']}}")
    assert len(rows(check(tmp_path, "--cells", "lab/lab.yaml"))) == 2
    write(tmp_path / "south.csv", "tac,eci\n2,257\n")
    assert "south.csv:2: cell 001-01-257 is already in the network" in refusal(check(tmp_path, "lab/lab.yaml"))


@pytest.mark.parametrize("cells, note", [
    ("tac,eci,name\n1,257,Café\n".encode("cp1252"),
     "cells.csv:2: this is not UTF-8, so the file is read as Windows-1252"),
    ("tac,eci,azimuth,Breite\n1,257,0,46\n", "cells.csv:1: these columns are not read: azimuth, Breite"),
    ("1,258\ntac,eci\n1,257\n", "skipped 1 row above the header (line 1)"),
    ("tac,eci\n1,257\n#1,258\n", "skipped 1 row of comment (line 3)"),
    ("tac,eci\n1,257\n1,257\n1,257\n", "skipped 2 rows repeating a cell (the first on line 3)"),
    ('tac,eci,name\n1,257,"a\n1,258,b"\n', "1 row with a quoted field that runs over several lines (line 2)"),
    ("tac,eci,mme\n1,257,mme-a\n1,257,mme-b\n", "naming a further MME for a tracking area"),
])
def test_what_is_skipped_or_assumed_is_told(tmp_path, cells, note):
    result = check_cells(tmp_path, cells)
    assert len(rows(result)) == 1
    assert note in result.stderr


@pytest.mark.parametrize("cells, message", [
    ("", ": the file is empty"),
    ("tac,eci\n", ": the file has no cell"),
    ("1,257\n", ":1: there is no header"),
    ("Plan\neci,Gebiet\n", ':2: no column holds the tracking area code: head one "tac"'),
    ("tac,enb\n1,1\n", ":1: no column holds the cell's local id"),
    ("tac,local\n1,1\n", ":1: no column holds the eNB id"),
    ("tac,eci,lat\n1,257,46\n", ':1: column "lat" is read as the latitude, but no column holds the longitude'),
    ("tac,eci,TAC\n1,257,2\n", ':1: the columns "tac" and "TAC" both stand for tac'),
    ("tac,eci\n\n65536,257\n", ':3: "65536" in column "tac" is not a TAC from 0 to 65535'),
    ("tac,eci\n-1,257\n", ':2: "-1" in column "tac" is not'),
    ("tac,eci\n,257\n", ':2: column "tac" is empty'),
    ("tac,eci\n1,\n", ':2: column "eci" is empty'),
    ("tac,eci\n1,268435456\n", ':2: "268435456" in column "eci" is not a cell identity'),
    ("tac,eci\n1,1A01\n", ':2: "1A01" in column "eci" is not a cell identity from 0 to 268435455; if it is hex'),
    ("tac,eci\n1,2.68E+08\n", ':2: "2.68E+08" in column "eci" is not a cell identity from 0 to 268435455; a spread'),
    ("tac,eci\n1,257.000\n", ':2: "257.000" in column "eci" is not'),
    ("tac,eci\n1,25.101\n", ':2: "25.101" in column "eci" is not'),
    ("tac,eci\n1,257.5\n", ':2: "257.5" in column "eci" is not'),
    ("tac,ecgi\n1,25-1\n", ':2: "25-1" in column "ecgi" is not a number or MCC-MNC-N'),
    ("tac,eci\n#REF!,257\n", ':2: "#REF!" in column "tac" is not'),
    ("tac,eci\n#DIV/0!,257\n", ':2: "#DIV/0!" in column "tac" is not'),
    ("tac,enb,local\n1,1,256\n", ':2: "256" in column "local" is not a local id in this kind of eNB from 0 to 255'),
    ("tac,enb,local\n1,1048576,1\n", ':2: "1048576" in column "enb" is not'),
    ("tac,enb,cell\n1,,1\n", ':2: column "enb" is empty'),
    ("tac,enb,cell\n1,7,300\n", ":2: cell 300 is in macro eNB 1, not in eNB 7"),
    ("tac,eci,enb,local\n1,257,1,2\n", ':2: column "eci" makes this cell 257, but column "local" makes it 258'),
    ("tac,eci,kind\n1,257,pico\n", ':2: "pico" in column "kind" is not macro, home, short or long'),
    ("radio,tac,eci\nLET,1,257\n", ':2: "LET" in column "radio" is not'),
    ("mcc,mnc,tac,eci\n262,2,1,257\n", ":2: the PLMN 262-2 has lost its leading zeros, and fits none"),
    ("plmn,tac,ecgi\n001-01,1,001-02-257\n", ":2: the row gives two PLMNs, 001-01 and 001-02"),
    ("tac,eci,lat,lon\n1,257,91,14\n", ':2: "91" in column "lat" is not a latitude'),
    ("tac,eci,lat,lon\n1,257,46°03',14\n", ':2: "46°03\'" in column "lat" is not a latitude'),
    ("tac,eci,lat,lon\n1,257,14 E,46 N\n", ':2: "14 E" in column "lat" is not a latitude'),
    ("tac,eci,lat,lon\n1,257,46,\n", ':2: column "lon" has no value, but column "lat" has one; give both or neither'),
    ("tac,eci,lat,lon\n1,257,n/a,14\n", ':2: column "lat" has no value, but column "lon" has one'),
    ("radio,tac,eci\nGSM/LTE,1,257\n", ':2: "GSM/LTE" in column "radio" is not'),
    ("tac,eci,lat,lon,name,eai\n1,257,46,05,14,5,,\n", ":2: this row has 8 fields, where the header has 6; a value"),
    ("tac,eci,name\n1,257,a\n1,25", ":3: this row has 2 fields, where the header has 3"),
    ("tac,eci,eai\n1,257,7 x\n", ':2: "7 x" in column "eai" is not a list of EAIs'),
    ('tac,eci,eai\n1,257,"1,234"\n', ':2: "1,234" in column "eai" is not clearly one EAI or two'),
    ("tac,eci,mme\n1,257,mme-z\n", ':2: the profile has no MME named "mme-z"'),
    ("tac,eci\n1,257\n1,258\n2,257\n", ":4: cell 001-01-257 is already on line 2, with another TAC"),
    ("tac,eci,name\n1,257,a\n1,257,b\n", ":3: cell 001-01-257 is already on line 2, with another name"),
    ("tac,eci,lat,lon\n1,257,1,1\n1,257,1,2\n", ":3: cell 001-01-257 is already on line 2, with other coordinates"),
    ("tac,eci,eai\n1,257,1\n1,257,2\n", ":3: cell 001-01-257 is already on line 2, with other EAIs"),
    ("tac,eci,kind\n1,257,\n1,257,home\n", ":3: cell 001-01-257 is already on line 2, with another kind"),
    ('tac,eci,name\n1,257,"a\n1,258,b\n', ":2: a quote opens in this row and is not closed"),
    ('tac,eci,name\n1,257,"a\n1,258,"b"\n',
     ":2: a quote opens in this row and is not closed before the next, on line 3"),
    ('tac,eci,name\n1,257,5" mast\n', ":2: a quote stands inside a value"),
    (b"tac,eci,name\n1,257,\xe9\n1,258,\xc3\xa9\n", ":2: this line is not UTF-8, though line 3 is"),
    (b"tac,eci,name\n1,257,\x81\n", ":2: this line is neither UTF-8 nor Windows-1252"),
    ("tac,eci\n1,257\n1,258".encode("utf-16")[:-1], ":3: this line is not valid UTF-16LE"),
    (b"tac,eci\n1,2\x0057\n", ":2: this is not text"),
    (b"PK\x03\x04\x14\x00", ": the workbook is damaged or was cut short"),
    (gzip.compress(b"tac,eci\n1,257\n", mtime=0)[:-4], ":3: the gzip data ends early"),
    (gzip.compress(b"tac,eci\n1,257\n", mtime=0)[:-8] + bytes(8), ":3: the gzip data is damaged"),
])
def test_a_fault_gives_the_file_the_line_and_the_cause(tmp_path, cells, message):
    assert refusal(check_cells(tmp_path, cells)).startswith("cells.csv" + message)


def test_bad_rows_are_skipped_only_on_request_and_then_told(tmp_path):
    result = check_cells(tmp_path, 'tac,eci\n1,257\n2,257\n1,"2"5\n' + "x,1\n" * 20 + "1,258\n", "bad_rows: skip")
    assert [row.split(",")[0] for row in rows(result)] == ["001-01-257", "001-01-258"]
    notes = result.stderr.splitlines()
    assert len(notes) == 11
    assert notes[0] == "mmesim: cells.csv:3: cell 001-01-257 is already on line 2, with another TAC"
    assert notes[-1] == "mmesim: cells.csv: skipped 22 rows with a fault (the first on line 3)"


def test_a_name_stays_text_in_what_check_prints(tmp_path):
    printed = check_cells(tmp_path, "tac,eci,name\n1,257,=1+1\n1,258,\x1b[2J\n")
    assert [row.split(",")[4] for row in rows(printed)] == ["'=1+1", "\\u001b[2J"]
    assert check_cells(tmp_path, printed.stdout).stdout == printed.stdout
