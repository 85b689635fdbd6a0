"""Tables with one value a line, as the databases of Eurostat and the OECD deliver them."""

from planner.errors import InputError
from planner.inputs.published.vocabulary import plain
from planner.inputs.tables import Grid
from planner.inputs.tables.cells import Cell
from planner.inputs.tables.grid import check_size

_VALUE = ("obs value", "value", "values")
# The headings of the supplying and of the using side.
_SIDES = (
    ("prd ava", "prd use"),
    ("ind ava", "ind use"),
    ("prd ava", "ind use"),
    ("prod na", "induse"),
    ("row", "col"),
    ("row", "column"),
    ("from", "to"),
)


def as_a_square(grid: Grid) -> Grid:
    """The table with suppliers down and users across, if it has one value a line; or else as it is."""
    first = next(row for row, cells in enumerate(grid.rows) if any(cell != "" for cell in cells))
    headings = [plain(grid.text(first, column)) for column in range(grid.width)]
    value = next((headings.index(name) for name in _VALUE if name in headings), None)
    sides = next(
        ([headings.index(name) for name in pair] for pair in _SIDES if set(pair) <= set(headings)), None
    )
    if value is None or sides is None:
        return grid
    line_of: dict[tuple[str, str], int] = {}
    for row in range(first + 1, len(grid.rows)):
        place = grid.text(row, sides[0]), grid.text(row, sides[1])
        if all(place) and line_of.setdefault(place, row) != row:
            raise _several_tables(grid, first, line_of[place], row, value)
    suppliers, users = (list(dict.fromkeys(place[side] for place in line_of)) for side in (0, 1))
    check_size(len(suppliers) * len(users), grid.file)
    rows: list[list[Cell]] = [["", *users]]
    lines = [grid.lines[first]]
    for supplier in suppliers:
        found = [line_of.get((supplier, user)) for user in users]
        rows.append([supplier, *("" if row is None else grid.rows[row][value] for row in found)])
        lines.append(grid.lines[min(row for row in found if row is not None)])
    return Grid(grid.file, rows, lines, grid.sheet, grid.decimal)


def _several_tables(grid: Grid, header: int, earlier: int, later: int, value: int) -> InputError:
    differences = [
        f'{grid.text(header, column)} ("{grid.text(earlier, column)}" and "{grid.text(later, column)}")'
        for column in range(grid.width)
        if column != value and grid.text(earlier, column) != grid.text(later, column)
    ]
    cause = f"gives the same flow as line {grid.lines[earlier]}"
    cause += f", for another {differences[0]}." if differences else "."
    return InputError(grid.fault(cause, "Keep the lines of one country, year, unit and kind of flow.", later))
