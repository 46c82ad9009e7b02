"""The config fuzz target's seeds for workbooks. The verbs are those of `parts` in tests/fuzz/config.c."""
import csv
import zipfile

from checking import SAMPLES
from workbooks import pack, parts, row, sheet, workbook

VERBS = {"_rels/.rels": "R", "xl/workbook.xml": "w", "xl/_rels/workbook.xml.rels": "r", "xl/styles.xml": "y",
         "xl/sharedStrings.xml": "t", "xl/worksheets/sheet1.xml": "s"}
HEADER = ["mcc", "mnc", "tac", "eci", "name", "active"]
ROWS = "<w><sheetData>" + row(["tac", "eci"])
END = "</sheetData></w>"

# A verb, and the text before, of and after a piece that is repeated.
REPEATED = [
    ("s", ROWS, row([1, 257]), END), ("s", ROWS, "<row/>", END), ("s", ROWS + "<row>", "<c/>", "</row>" + END),
    ("s", "<w><sheetData>", '<row><c r="XFD1"><v>1</v></c></row>', END),
    ("s", '<w><sheetData><row><c t="s"><v>0</v></c><c t="s"><v>1</v></c><c r="XFD1"><v>1</v></c></row>',
     row([1, 257]), END),
    ("s", '<w><sheetData><row><c t="s"><v>0</v></c><c t="s"><v>1</v></c><c r="XFD1"><v>1</v></c></row>',
     '<row><c r="XFD1"><v>1</v></c></row>', END),
    ("s", ROWS + '<row><c t="inlineStr"><is>', "<r><t>_x0041_</t></r>", "</is></c></row>" + END),
    ("s", ROWS + "<row><c><v>", "1", "</v></c></row>" + END), ("s", ROWS + "<row><c><v>", "&#49;", "</v></c></row>"),
    ("s", ROWS + "<row><c><v>", "<![CDATA[1]]>", "</v></c></row>" + END), ("s", ROWS, "<!---->", END),
    ("s", ROWS + "<!--", ">", "-->" + END), ("s", ROWS + "<row", ' a="1"', "/>" + END),
    ("s", ROWS + '<row r="', ">", '"/>' + END), ("s", ROWS, '<a xmlns:b="c">', END), ("s", ROWS, "<x:a/>", END),
    ("s", ROWS + row([1, 257]) + "</sheetData><mergeCells>", '<mergeCell ref="C2:D9"/>', "</mergeCells></w>"),
    ("s", ROWS + "<!-->", "-", "->" + END), ("s", ROWS + '<row r="', "&a;", '"/>' + END), ("s", ROWS, "<?a ?>", END),
    ("t", "<sst>", "<si><t>tac</t></si>", "</sst>"), ("t", "<sst><si>", "<rPh><t>a</t></rPh>", "</si></sst>"),
    ("w", "<workbook><sheets>", '<sheet name="a" id="1"/>', "</sheets></workbook>"),
    ("r", "<r>", '<Relationship Id="9" Type="worksheet" Target="a"/>', "</r>"),
    ("R", '<r><Relationship Type="officeDocument" Target="', "a/../", '"/></r>'),
    ("y", "<s><cellXfs>", '<xf numFmtId="14"/>', "</cellXfs></s>"),
    ("y", '<s><numFmts><numFmt numFmtId="1" formatCode="', "[", '"/></numFmts></s>'),
]


def seeds(step, long, tables):
    for path in sorted(SAMPLES.glob("*.xlsx")):
        yield step("c\0", path.read_bytes())
        with zipfile.ZipFile(path) as archive:
            yield from (step(VERBS[name] + "\2", archive.read(name)) for name in archive.namelist() if name in VERBS)
    yield from (step("s\2", sheet(*csv.reader(table.splitlines()))) for table in tables)
    yield step("s\7", sheet(["Plan"], HEADER, [1, '<c s="1"><v>1</v></c>', '<c s="3"><v>1E3</v></c>', 257],
                            [1, 1, "<c><f>A1</f><v>1</v></c>", "<c><v>2.58E2</v></c>", '<c s="2"><v>46000.5</v></c>',
                             '<c t="b"><v>1</v></c>'], [1, 1, "<c><f>A1</f></c>", '<c r="E9" t="e"><v>#N/A</v></c>'],
                            after='<mergeCells><mergeCell ref="E3:E4"/></mergeCells>'))
    yield step("w\0", '<workbook><workbookPr date1904="1"/><sheets><sheet name="a" id="1"/><sheet name="GSM" id="3"/>'
                      '<sheet name="b" id="2" state="hidden"/></sheets><calcPr fullCalcOnLoad="1"/></workbook>')
    yield step("t\0", '<sst><si><r><t>t</t></r><r><t>ac</t></r><rPh><t>x</t></rPh></si><si><t>_x0065_ci</t></si></sst>')
    yield step("c\0", workbook(["tac", "eci"], [1, 257]))
    yield step("c\0", pack(parts({"a": sheet(HEADER), "b": sheet(HEADER)}), zipfile.ZIP_STORED))
    yield step("c\0", b"\xd0\xcf\x11\xe0" + bytes(60))
    for verb, before, piece, after in REPEATED:
        yield long(step(verb + "\2", before + piece + after), len(piece), len(after))
    yield long(step("c\2", "tac,eci,CGI,ID Cell,NET\n1,257,460-11-1-1,1,a\n"), 21)
    yield long(step("c\2", "tac,enb,local,ID Cell\n1,1,1,1\n"), 8, 9)
