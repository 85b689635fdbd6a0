"""Rows of cells, saved as people and their spreadsheets save them."""

import csv
import gzip
import io

import openpyxl
import xlwt


def save_text(path, rows, separator=",", number=str, encoding="utf-8", newline="\n"):
    text = io.StringIO()
    cells = [[cell if isinstance(cell, str) else number(cell) for cell in row] for row in rows]
    csv.writer(text, delimiter=separator, lineterminator=newline).writerows(cells)
    content = text.getvalue().encode(encoding)
    path.write_bytes(gzip.compress(content) if path.suffix == ".gz" else content)
    return path


def save_xlsx(path, **sheets):
    book = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    book.save(path)
    return path


def save_xls(path, **sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for down, row in enumerate(rows):
            for across, cell in enumerate(row):
                sheet.write(down, across, cell)
    book.save(path)
    return path


def continental(thousands):
    return lambda number: f"{number:,}".replace(",", "_").replace(".", ",").replace("_", thousands)


def accountant(number):
    return f"({-number:,})" if number < 0 else f"{number:,}" if number else "-"


FORMS = {
    "clean": lambda folder, rows: save_text(folder / "t.csv", rows),
    "gzip": lambda folder, rows: save_text(folder / "t.csv.gz", rows),
    "bom": lambda folder, rows: save_text(folder / "t.csv", rows, encoding="utf-8-sig", newline="\r\n"),
    "unicode text": lambda folder, rows: save_text(folder / "t.txt", rows, "\t", encoding="utf-16"),
    "hungarian": lambda folder, rows: save_text(folder / "t.csv", rows, ";", continental("\xa0"), "cp1250"),
    "german": lambda folder, rows: save_text(folder / "t.csv", rows, ";", continental(".")),
    "quoted commas": lambda folder, rows: save_text(folder / "t.csv", rows, ",", continental("")),
    "accountant": lambda folder, rows: save_text(folder / "t.csv", rows, number=accountant),
    "spaces": lambda folder, rows: save_text(folder / "t.csv", rows, number=lambda x: f" {x}\xa0"),
    "titles": lambda folder, rows: save_text(
        folder / "t.csv",
        [["Table 1; in millions"], [], *rows[:2], [], *rows[2:], [""] * 3, ["Source: invented"]],
    ),
    "xlsx": lambda folder, rows: save_xlsx(folder / "t.xlsx", Data=rows, Empty=[]),
    "xls": lambda folder, rows: save_xls(folder / "t.xls", Data=rows),
}
