"""Workbooks written part by part, as spreadsheet programs lay them out."""

import zipfile
from xml.sax.saxutils import escape, quoteattr

_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_PACKAGE = "http://schemas.openxmlformats.org/package/2006"
_OASIS = "urn:oasis:names:tc:opendocument:xmlns"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
STRUCK = 1


class Raw(str):
    """A cell's XML, from its attributes on."""


def write_xlsx(path, sheets, hidden=(), from_1904=False, merged=(), hidden_rows=(), hidden_columns=(), strings=()):
    """`sheets` maps names to rows. A cell is text, a number, or a number and its format's id or code.

    `merged` are ranges such as A1:B2. Hidden rows and columns count from 1. `strings` are the XML of shared strings.
    The format STRUCK strikes a cell out.
    """
    formats = [0]

    def cell(place, value):
        if isinstance(value, Raw):
            return f'<c r="{place}" {value}</c>'
        if isinstance(value, str):
            return f'<c r="{place}" t="inlineStr"><is><t>{escape(value)}</t></is></c>'
        number, style = value if isinstance(value, tuple) else (value, 0)
        formats.extend([style] * (style not in formats))
        return f'<c r="{place}" s="{formats.index(style)}"><v>{number!r}</v></c>'

    parts, entries, links = {}, "", ""
    for index, (name, rows) in enumerate(sheets.items(), 1):
        data = "".join(
            f'<row r="{r}" hidden="{int(r in hidden_rows)}">'
            f"{''.join(cell(f'{chr(65 + c)}{r}', v) for c, v in enumerate(row) if v is not None)}</row>"
            for r, row in enumerate(rows, 1)
        )
        columns = "".join(f'<cols><col min="{c}" max="{c}" hidden="1"/></cols>' for c in hidden_columns)
        ranges = "".join(f'<mergeCell ref="{cells}"/>' for cells in merged)
        parts[f"xl/worksheets/sheet{index}.xml"] = (
            f'<worksheet xmlns="{_MAIN}">{columns}<sheetData>{data}</sheetData>'
            f"{f'<mergeCells>{ranges}</mergeCells>' if ranges else ''}</worksheet>"
        )
        state = ' state="hidden"' * (name in hidden)
        entries += f'<sheet name={quoteattr(name)} sheetId="{index}"{state} r:id="rId{index}"/>'
        links += f'<Relationship Id="rId{index}" Type="{_LINKS}/worksheet" Target="worksheets/sheet{index}.xml"/>'
    codes = {164 + index: style for index, style in enumerate(formats) if isinstance(style, str)}
    custom = "".join(f'<numFmt numFmtId="{key}" formatCode={quoteattr(code)}/>' for key, code in codes.items())
    styles = "".join(
        f'<xf numFmtId="{164 + i if 164 + i in codes else style}" fontId="{int(style == STRUCK)}"/>'
        for i, style in enumerate(formats)
    )
    parts["xl/styles.xml"] = (
        f'<styleSheet xmlns="{_MAIN}"><numFmts>{custom}</numFmts>'
        '<fonts><font><strike val="0"/></font><font><strike/></font></fonts>'
        f"<cellXfs>{styles}</cellXfs></styleSheet>"
    )
    if strings:
        parts["xl/sharedStrings.xml"] = f'<sst xmlns="{_MAIN}"><si>{"</si><si>".join(strings)}</si></sst>'
    parts["xl/workbook.xml"] = (
        f'<workbook xmlns="{_MAIN}" xmlns:r="{_LINKS}"><workbookPr date1904="{int(from_1904)}"/>'
        f"<sheets>{entries}</sheets></workbook>"
    )
    parts["xl/_rels/workbook.xml.rels"] = f'<Relationships xmlns="{_PACKAGE}/relationships">{links}</Relationships>'
    parts["[Content_Types].xml"] = (
        f'<Types xmlns="{_PACKAGE}/content-types">'
        f'<Override PartName="/xl/worksheets/sheet1.xml" ContentType="{_TYPE}.worksheet+xml"/></Types>'
    )
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, xml in parts.items():
            archive.writestr(name, '<?xml version="1.0" encoding="UTF-8"?>\n' + xml)
    return path


def write_ods(path, rows, hidden_rows=(), styles="", columns=""):
    """One sheet. A cell is text, a number, None, or Raw. `styles` and `columns` are XML."""

    def cell(value):
        if isinstance(value, Raw):
            return f"<table:table-cell {value}</table:table-cell>"
        if value is None:
            return "<table:covered-table-cell/>"
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        return f"<table:table-cell office:value-type={kind}><text:p>{escape(str(value))}</text:p></table:table-cell>"

    body = "".join(
        f'<table:table-row table:visibility="{"filter" if r in hidden_rows else "visible"}">'
        f"{''.join(map(cell, row))}</table:table-row>"
        for r, row in enumerate(rows, 1)
    )
    spaces = " ".join(f'xmlns:{name}="{_OASIS}:{name}:1.0"' for name in ("office", "table", "text", "style"))
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr(
            "content.xml",
            f'<?xml version="1.0" encoding="UTF-8"?><office:document-content {spaces}>'
            f"<office:automatic-styles>{styles}</office:automatic-styles>"
            f'<office:body><office:spreadsheet><table:table table:name="S">{columns}{body}'
            "</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return path
