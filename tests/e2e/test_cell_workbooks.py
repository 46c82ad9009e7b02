"""Cell plans in workbooks: each writer's gives the network that the CSV does, and nothing is misread in silence."""
import csv
import datetime
import io
import random
import re
import struct
import zipfile

import openpyxl
import pytest
import xlsxwriter

from checking import PLAN, SAMPLES, check_profile, refusal, rows, write
from workbooks import MAIN, RELATIONS, SHEET, pack, parts, sheet, workbook


def typed(text):
    return float(text) if re.fullmatch(r"-?[\d.]+", text) else text or None


TABLE = [[typed(text) for text in row] for row in csv.reader((SAMPLES / "plan.csv").read_text("utf-8").splitlines())]
HEADER = ["tac", "eci"]
ONE = sheet(HEADER, [1, 257])
OTHER = sheet(HEADER, [1, 258])


def load(folder, octets, options="", profile=""):
    write(folder / "plan.xlsx", octets)
    return check_profile(folder, f"{profile}\nnetwork: {{cells_file: {{path: plan.xlsx, {options}}}}}", "--cells")


def cells(result):
    return [row.split(",")[0] for row in rows(result)]


def by_openpyxl(table, formats=(), merged=None):
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.active.title = "LTE"
    for row in table:
        book.active.append(row)
    for place, code in formats:
        book.active[place].number_format = code
    if merged:
        book.active.merge_cells(merged)
    book.save(out)
    return out.getvalue()


def by_xlsxwriter(table, **options):
    """After a cover sheet, under a title, and with an empty row and column between any two."""
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, options) as book:
        book.add_worksheet("Cover").write("A1", "Cell plan")
        page = book.add_worksheet("LTE")
        page.merge_range("A1:F1", "North region", book.add_format({"bold": True}))
        for number, row in enumerate(table):
            for column, value in enumerate(row):
                page.write(2 + 2 * number, 1 + 2 * column, value)
    return out.getvalue()


def changed(change):
    return pack({name: change(text) for name, text in
                 parts(sheet(*(["" if value is None else value for value in row] for row in TABLE))).items()})


def strict(text):
    return (text.replace(MAIN, "http://purl.oclc.org/ooxml/spreadsheetml/main")
            .replace(RELATIONS, "http://purl.oclc.org/ooxml/officeDocument/relationships"))


FORMS = {
    "libreoffice": lambda: (SAMPLES / "libreoffice.xlsx").read_bytes(),
    "openpyxl": lambda: by_openpyxl(TABLE),
    "xlsxwriter": lambda: by_xlsxwriter(TABLE),
    "xlsxwriter, inline and zip64": lambda: by_xlsxwriter(TABLE, constant_memory=True, use_zip64=True),
    "strict": lambda: changed(strict),
    "prefixes": lambda: changed(lambda text: re.sub(r"<(/?)(?=\w)", r"<\1x:", text).replace("xmlns=", "xmlns:x=")
                                if MAIN in text else text),
    "indented, with a mark": lambda: changed(lambda text: "\ufeff" + re.sub(r"(<(?:c|v|row|is|t)\b)", r"\n  \1", text)),
    "comments": lambda: changed(lambda text: text.replace("<c>", f"<!-- {'a-b ' * 200}--><!----><c>")),
    "other paths": lambda: changed(lambda text: text.replace('"worksheets/', '"../XL/./worksheets/')
                                   .replace('"xl/', '"/xl/')),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_writer_gives_the_same_network(tmp_path, form):
    assert rows(load(tmp_path, FORMS[form]())) == PLAN


def test_rows_are_surveyed_and_told_of_as_those_of_a_csv(tmp_path):
    result = load(tmp_path, (SAMPLES / "inline-strings.xlsx").read_bytes(), profile="plmn: 293-41")
    assert rows(result) == ["293-41-25631489,100123,macro,1201,Harbour north,45.551,13.738,",
                            "293-41-25631490,100123,macro,1201,Harbour east,45.547,13.743,",
                            "293-41-25632003,100125,macro,1202,Station,45.538,13.735,"]
    assert 'plan.xlsx: sheet "LTE": skipped 1 row of cells that are not in service (row 4)' in result.stderr


def test_rows_past_the_survey_keep_their_numbers(tmp_path):
    many = [HEADER, *([1, 256 + i] for i in range(1500)), ["# a comment"], HEADER]
    assert len(rows(load(tmp_path, workbook(*many)))) == 1500
    assert refusal(load(tmp_path, workbook(*many, [2, 256]))) == (
        'plan.xlsx: sheet "LTE", row 1504: cell 001-01-256 is already on row 2, with another TAC')


@pytest.mark.parametrize("string, name", [
    ("<r><t>Old</t></r><r><rPr><b/></rPr><t> </t></r><r><t>town</t></r>", "Old town"),
    ('<t>東京</t><rPh sb="0" eb="2"><t>トウキョウ</t></rPh><phoneticPr fontId="1"/>', "東京"),
    ("<t>a_x000D_\nb_x005F_x0041_ &amp; <![CDATA[<c>]]></t>", "a b_x0041_ & <c>"),
    ("<t/>", ""),
])
def test_shared_and_inline_strings_read_alike(tmp_path, string, name):
    book = workbook([*HEADER, "name"], [1, 257, '<c t="s"><v>1</v></c>'],
                    [1, 258, f'<c t="inlineStr"><is>{string}</is></c>'], strings=f"<si/><si>{string}</si>")
    assert [row.split(",")[4] for row in rows(load(tmp_path, book))] == [name, name]


def test_numbers_formulas_and_errors_give_what_the_sheet_shows(tmp_path):
    missing = '<c t="e"><f>NA()</f><v>#N/A</v></c>'
    book = workbook([*HEADER, "lat", "lon", "name", "active"],
                    ["<c><f>2+5</f><v>7</v></c>", "<c><v>1.2345E7</v></c>", "<c><v>46.049999999999997</v></c>",
                     "<c><v>-1.5E-2</v></c>", '<c t="str"><f>A2</f><v>A7</v></c>', '<c t="b"><v>1</v></c>', "a note"],
                    [1, "<c><v>257.00000000000006</v></c>", missing, missing, '<c t="str"><f>""</f><v></v></c>'],
                    [1, 258, '<c r="F4" t="b"><v>0</v></c>'])
    assert sorted(rows(load(tmp_path, book))) == ["001-01-12345000,48222,macro,7,A7,46.05,-0.015,",
                                                  "001-01-257,1,macro,1,,,,"]


@pytest.mark.parametrize("mnc, code, plmns, plmn", [
    (1, "General", "310-01", "310-01"), (1, "General", "310-001", "310-001"), (1, "General", "[310-01, 310-001]", None),
    (1, "00", "[310-01, 310-001]", "310-01"), (1, "000", "[310-01, 310-001]", "310-001"),
    (10, "General", "310-010", "310-010"), (10, "General", "[310-10, 310-010]", None),
    ("001", "@", "[310-01, 310-001]", "310-001"), (1, "General", "310-02", None),
])
def test_an_mnc_stored_as_a_number_takes_its_zeros_from_its_format_or_the_profile(tmp_path, mnc, code, plmns, plmn):
    book = by_openpyxl([["mcc", "mnc", *HEADER], [310, mnc, 1, 257]], [("B2", code)])
    result = load(tmp_path, book, profile=f"plmn: {plmns}")
    assert cells(result) == [f"{plmn}-257"] if plmn else "has lost its leading zeros" in refusal(result)


def test_a_format_that_only_dresses_a_number_leaves_it_as_it_is(tmp_path):
    book = by_openpyxl([[*HEADER, "lat", "lon", "eai"], [7, 25601, 46.0535, -14.5, 8]],
                       [("A2", "Standard"), ("B2", "#,##0"), ("C2", '0.0"° N"'), ("D2", "[Red]0.00E+00"),
                        ("E2", "0 m")])
    assert rows(load(tmp_path, book)) == ["001-01-25601,100,macro,7,,46.0535,-14.5,8"]


def test_the_one_visible_sheet_of_lte_cells_is_read_and_the_others_are_told(tmp_path):
    book = pack(parts({"Sites": sheet(["enb", "lat", "lon"], [1, 2, 3]), "GSM": OTHER, "Old": OTHER, "R&D": ONE,
                       "Form": sheet(HEADER)}, hidden=["Old"]))
    result = load(tmp_path, book)
    assert cells(result) == ["001-01-257"]
    assert 'sheet "R&D" is read, and these are not: "Sites", "GSM", "Old" (hidden), "Form"' in result.stderr
    assert cells(load(tmp_path, book, "sheet: old")) == ["001-01-258"]
    assert 'no sheet is named "New", as cells_file.sheet says; the workbook has: "Sites", ' in refusal(
        load(tmp_path, book, "sheet: New"))
    assert "it has no sheets" in refusal(load(tmp_path, "tac,eci\n1,257\n", "sheet: LTE"))


def test_a_workbook_may_be_listed_once_for_each_sheet(tmp_path):
    write(tmp_path / "plan.xlsx", pack(parts({"North": ONE, "2027": OTHER})))
    profile = "network: {cells_file: [{path: plan.xlsx, sheet: North}, {path: plan.xlsx, sheet: 2027}]}"
    assert cells(check_profile(tmp_path, profile, "--cells")) == ["001-01-257", "001-01-258"]


def compound_file(stream):
    return (b"\xd0\xcf\x11\xe0".ljust(30, b"\0") + b"\x09").ljust(640, b"\0") + stream.encode("utf-16-le")


def bomb(declared=None):
    """A sheet of 32 MiB, which the archive's directory may say is smaller."""
    octets = bytearray(pack(parts(sheet(HEADER, [1, 257], "<row/>" * ((32 << 20) // 6)))))
    if declared:
        struct.pack_into("<I", octets, octets.rindex(b"PK\1\2") + 24, declared)
    return bytes(octets)


ROW_2 = 'sheet "LTE", row 2: '
DAMAGED = "the workbook is damaged: "
REFUSED = {
    "two plans": (lambda: pack(parts({"North": ONE, "South": OTHER})), "several sheets could be the plan; name one "
                  'under cells_file.sheet, or list the file once for each: "North", "South"'),
    "a plan and a faulty one": (lambda: pack(parts({"a": ONE, "b": sheet([*HEADER, "lat"], [1, 2, 3])})), "several"),
    "a hidden plan": (lambda: pack(parts({"a": sheet(["Notes"]), "b": ONE}, hidden=["b"])), "no visible sheet has"),
    "a near header": (lambda: pack(parts({"a": sheet(["Notes"]), "b": sheet(["Plan"], ["eci", "Gebiet"])})),
                      'sheet "b", row 2: no column holds the tracking area code'),
    "an empty sheet": (workbook, 'sheet "LTE": the sheet is empty'),
    "a row after a gap": (lambda: workbook(HEADER, '<row r="9"><c r="B9"><v>257</v></c></row>'),
                          'sheet "LTE", row 9: column "tac" is empty'),
    "an error": (lambda: workbook(HEADER, ['<c t="e"><v>#N/A</v></c>', 257]), ROW_2 + '"#N/A" in column "tac" is not'),
    "a fraction": (lambda: workbook(HEADER, [1, 25.601]), ROW_2 + '"25.601" in column "eci" is not'),
    "a date": (lambda: by_openpyxl([HEADER, [datetime.date(2026, 1, 2), 257]]), ROW_2 + '"2026-01-02" in column "tac"'),
    "hex as a power": (lambda: by_openpyxl([["tac (hex)", "eci"], [1e3, 257]], [("A2", "0.00E+00")]),
                       ROW_2 + 'column "tac (hex)" has hex with an E in it'),
    "a formula with no value": (lambda: by_openpyxl([[*HEADER, "eai"], [1, 257, "=A2"]]),
                                ROW_2 + 'column "eai" has a formula that was never calculated'),
    "a formula with a false 0": (lambda: by_xlsxwriter([HEADER, ["=2+5", 257]]),
                                 'sheet "LTE", row 5: column "tac" has a formula that was never calculated'),
    "a merged state": (lambda: by_openpyxl([[*HEADER, "Status"], [1, 257, "Planned"], [1, 258]], merged="C2:C3"),
                       ROW_2 + 'column "Status" is merged from here to row 3'),
    "a merged tac": (lambda: by_openpyxl([HEADER, *([1, 256 + i] for i in range(1200))], merged="A2:A4"),
                     ROW_2 + 'column "tac" is merged from here to row 4'),
    "xls": (lambda: compound_file("Workbook"), "this is an .xls workbook, or an encrypted one; save it as .xlsx"),
    "encrypted": (lambda: compound_file("EncryptedPackage"), "this workbook is encrypted; save it as .xlsx or CSV, w"),
    "xlsb": (lambda: pack({"_rels/.rels": parts(ONE)["_rels/.rels"].replace(".xml", ".bin")}), "this is an .xlsb"),
    "ods": (lambda: pack({"content.xml": ""}), "this is an OpenDocument file, such as .ods; save it as .xlsx or CSV"),
    "a zip of a csv": (lambda: pack({"cells.csv": "tac,eci\n"}), "this is a zip archive, but no workbook; unpack it"),
    "cut short": (lambda: pack(parts(ONE))[:-30], "the workbook is damaged or was cut short"),
    "a changed digit": (lambda: pack(parts(ONE), zipfile.ZIP_STORED).replace(b">257<", b">258<"), "CRC error"),
    "unfinished xml": (lambda: pack(parts(ONE[:-20])), DAMAGED),
    "a dtd": (lambda: pack(parts('<!DOCTYPE a [<!ENTITY b "1">]>' + ONE)),
              DAMAGED + f"a DTD is not allowed (in {SHEET}"),
    "a dtd in utf-16": (lambda: pack(parts({"LTE": ("<!DOCTYPE a>" + ONE).encode("utf-16")})), "not XML in UTF-8"),
    "an entity": (lambda: workbook(HEADER, ["<c><v>&b;</v></c>", 257]), DAMAGED),
    "no such string": (lambda: workbook(HEADER, ['<c t="s"><v>0</v></c>']), ROW_2 + DAMAGED + "there is no shared"),
    "a cell twice": (lambda: workbook(HEADER, [1, 257, '<c r="B2"/>']), ROW_2 + DAMAGED + 'cell "B2" is out of order'),
    "a bomb": (bomb, "a workbook is limited to unpacking to 100 times its size"),
    "a bomb that lies": (lambda: bomb(2000), DAMAGED + "a part unpacks to more than the size that it declares"),
    "a bomb behind padding": (lambda: pack(parts(sheet(*[f"<a>{'a' * 100000}</a>"] * 300)) |
                                           {"padding": random.Random(0).randbytes(1 << 20)}), "limited to unpacking"),
    "a long string in each row": (lambda: workbook([*HEADER, "note"], *[[1, 257, '<c t="s"><v>0</v></c>']] * 400,
                                                   strings=f"<si><t>{'a' * 60000}</t></si>"), "limited to unpacking"),
    "a long row": (lambda: workbook(["a" * 40000] * 2), "a row is limited to 64 KiB"),
    "a long comment": (lambda: workbook(f"<!-->{'-' * 200000}>"), "an XML comment is limited to 4 KiB"),
    "a long tag": (lambda: workbook(f"<row r='{'>' * 300000}'/>"), "a tag or a text is limited to 256 KiB"),
    "many attributes": (lambda: workbook("<row " + " ".join(f'a{i}=""' for i in range(300)) + "/>"), "256 attributes"),
    "many names": (lambda: workbook(*(f"<a{i}/>" for i in range(21000))), "limited to 20000 different names"),
    "many sheets": (lambda: pack(parts({str(i): "" for i in range(1001)})), "limited to 1000 sheets"),
    "many parts": (lambda: pack({f"{i:060000}": "" for i in range(80)}), "list of parts is limited to 4 MiB"),
}


@pytest.mark.parametrize("fault", REFUSED)
def test_a_fault_gives_the_place_and_the_cause(tmp_path, fault):
    make, cause = REFUSED[fault]
    result = load(tmp_path, make())
    assert refusal(result).startswith("plan.xlsx: ") and cause in refusal(result)
    assert all(line.startswith("mmesim: ") for line in result.stderr.splitlines())
