"""Writes the workbooks beside it, with openpyxl and odfpy. Run it from this folder."""

import zipfile
from datetime import date, datetime, time, timedelta

import openpyxl
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P
from openpyxl.utils.datetime import CALENDAR_MAC_1904

SHEETS = {
    "Notes": [["Made up"]],
    "Log": [
        ["Clinic"],
        [],
        [None, "at", "day", "clock", "work", "cost", "typed", "twice"],
        [None, datetime(2026, 3, 2, 8), date(2026, 3, 2), time(8), timedelta(minutes=12.5), 1.234, "0,5", "=F4*2"],
        [None, datetime(2026, 3, 3, 0, 0), date(2026, 3, 3), time(0), timedelta(hours=25), 0.1 + 0.2, "1,234", "=F5*2"],
    ],
    "Old log": [["at"], [datetime(2025, 1, 1, 9)]],
    "Rates": [["from", "to", "calls per hour"], [time(8), time(9, 30), 12], [time(9, 30), time(11), 7.5]],
}
STORED = {"=F4*2": 2.468, "=F5*2": 0.6}


def patch(source, target, change):
    with zipfile.ZipFile(source) as old:
        parts = {name: old.read(name) for name in old.namelist()}
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as new:
        for name, part in parts.items():
            new.writestr(name, change(part))


def xlsx(name, epoch=None):
    book = openpyxl.Workbook()
    book.epoch = epoch or book.epoch
    book.remove(book.active)
    for title, rows in SHEETS.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(name)


def store(part):
    for formula, value in STORED.items():
        for empty in [b"<v></v>", b"<v />", b"<v/>"]:
            start = b"<f>%s</f>" % formula[1:].encode()
            part = part.replace(start + empty, start + b"<v>%r</v>" % value)
    return part


def ods_cell(value):
    if isinstance(value, time):
        value = timedelta(hours=value.hour, minutes=value.minute)
    if value is None:
        return TableCell()
    if value in STORED:
        return TableCell(valuetype="float", value=STORED[value], formula=value)
    if isinstance(value, date):
        return TableCell(valuetype="date", datevalue=value.isoformat())
    if isinstance(value, timedelta):
        seconds = int(value.total_seconds())
        return TableCell(valuetype="time", timevalue=f"PT{seconds // 3600:02}H{seconds // 60 % 60:02}M{seconds % 60:02}S")
    if not isinstance(value, str):
        return TableCell(valuetype="float", value=value)
    cell = TableCell(valuetype="string")
    cell.addElement(P(text=value))
    return cell


def ods(name):
    book = OpenDocumentSpreadsheet()
    for title, rows in SHEETS.items():
        table = Table(name=title)
        for values in rows:
            row = TableRow()
            for value in values or [None]:
                row.addElement(ods_cell(value))
            table.addElement(row)
        # As LibreOffice pads a sheet.
        rest = TableRow(numberrowsrepeated=1048000)
        rest.addElement(TableCell(numbercolumnsrepeated=1024))
        table.addElement(rest)
        book.spreadsheet.addElement(table)
    book.save(name)


xlsx("unworked-1904.xlsx", CALENDAR_MAC_1904)
xlsx("book.xlsx")
patch("book.xlsx", "book.xlsx", store)
ods("book.ods")
