"""Workbooks written as XML, for forms that no library saves."""

import zipfile

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
KINDS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def relations(*entries):
    items = "".join(
        f'<Relationship Id="{key}" Type="{KINDS}/{kind}" Target="{target}"{" ".join(["", *rest])}/>'
        for key, kind, target, *rest in entries
    )
    return f'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">{items}</Relationships>'


def parts(rows, *, before="", after="", strings="", settings="", link=None):
    """One sheet, S. `link` is (stored path, the rows kept from its sheet Pro)."""
    targets = [("s", "worksheet", "worksheets/sheet1.xml"), ("t", "sharedStrings", "sharedStrings.xml")]
    found = {}
    if link:
        targets.append(("l", "externalLink", "externalLinks/link1.xml"))
        settings = f'<externalReferences><externalReference r:id="l"/></externalReferences>{settings}'
        found["xl/externalLinks/link1.xml"] = (
            f'<externalLink xmlns="{MAIN}" xmlns:r="{KINDS}"><externalBook r:id="p">'
            '<sheetNames><sheetName val="Pro"/></sheetNames>'
            '<definedNames><definedName name="First" refersTo="=Pro!$A$1"/></definedNames>'
            f'<sheetDataSet><sheetData sheetId="0">{link[1]}</sheetData></sheetDataSet>'
            "</externalBook></externalLink>"
        )
        outside = ("p", "externalLinkPath", link[0], 'TargetMode="External"')
        found["xl/externalLinks/_rels/link1.xml.rels"] = relations(outside)
    return found | {
        "_rels/.rels": relations(("w", "officeDocument", "xl/workbook.xml")),
        "xl/_rels/workbook.xml.rels": relations(*targets),
        "xl/workbook.xml": f'<workbook xmlns="{MAIN}" xmlns:r="{KINDS}">'
        f'<sheets><sheet name="S" sheetId="1" r:id="s"/></sheets>{settings}</workbook>',
        "xl/sharedStrings.xml": f'<sst xmlns="{MAIN}">{strings}</sst>',
        "xl/worksheets/sheet1.xml": f'<worksheet xmlns="{MAIN}">{before}'
        f"<sheetData>{rows}</sheetData>{after}</worksheet>",
    }


def pack(path, contents):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in contents.items():
            archive.writestr(name, content)
    return path


def write_raw(path, rows, **options):
    return pack(path, parts(rows, **options))


def unpack(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}
