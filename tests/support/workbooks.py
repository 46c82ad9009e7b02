"""Workbooks written by hand, for what no library writes."""
import io
import zipfile
from xml.sax.saxutils import escape, quoteattr

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
SHEET = "xl/worksheets/sheet0.xml"


def cell(value):
    """Text that starts with "<c" is the cell's XML."""
    if not isinstance(value, str):
        return f"<c><v>{value}</v></c>"
    return value if value.startswith("<c") else f'<c t="inlineStr"><is><t>{escape(value)}</t></is></c>'


def row(values):
    return values if isinstance(values, str) else f"<row>{''.join(map(cell, values))}</row>"


def sheet(*rows, after=""):
    return f'<worksheet xmlns="{MAIN}"><sheetData>{"".join(map(row, rows))}</sheetData>{after}</worksheet>'


def relationships(targets):
    listed = "".join(f'<Relationship Id="r{i}" Type="{RELATIONS}/{kind}" Target="{target}"/>'
                     for i, (kind, target) in enumerate(targets))
    return f"<Relationships>{listed}</Relationships>"


def parts(sheets, strings="", hidden=()):
    """`sheets` is the XML of the only one, or that of each by its name."""
    sheets = {"LTE": sheets} if isinstance(sheets, str) else sheets
    listed = "".join(f'<sheet name={quoteattr(name)} state="{"hidden" if name in hidden else "visible"}" r:id="r{i}"/>'
                     for i, name in enumerate(sheets))
    targets = [("worksheet", f"worksheets/sheet{i}.xml") for i in range(len(sheets))]
    return {"_rels/.rels": relationships([("officeDocument", "xl/workbook.xml")]),
            "xl/workbook.xml": f'<workbook xmlns="{MAIN}" xmlns:r="{RELATIONS}"><sheets>{listed}</sheets></workbook>',
            "xl/_rels/workbook.xml.rels": relationships([*targets, ("sharedStrings", "sharedStrings.xml")]),
            "xl/sharedStrings.xml": f'<sst xmlns="{MAIN}">{strings}</sst>',
            **{f"xl/worksheets/sheet{i}.xml": text for i, text in enumerate(sheets.values())}}


def pack(contents, method=zipfile.ZIP_DEFLATED):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, content in contents.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return out.getvalue()


def workbook(*rows, after="", strings=""):
    return pack(parts(sheet(*rows, after=after), strings))
