"""From a file to its grids."""

import openpyxl
import pytest
from reports import read_table

import censorcore as cc
from censorcore.checking.settings import Settings
from censorcore.tables.formats import read_grids
from censorcore.tables.number_formats import shown
from censorcore.tables.request import Request


@pytest.mark.parametrize(
    ("value", "number_format", "text"),
    [
        (0.3519, "0.####", "0.3519"),
        (0.35, "0.####", "0.35"),
        (0.35194, "#.####", "0.3519"),
        (0.3, "0.00##", "0.30"),
        (0.3519, "0.0??", "0.352"),
        (20, "0.##", "20"),
        (0.9512, "0.##%", "95.12%"),
        (0.9512, "0.0 %", "95.1%"),
        (95.12, '0.0"%"', "95.1"),
        (0.125, "0.00", "0.13"),
        (2.675, "0.00", "2.68"),
        (1234.5, "#,##0.00", "1234.50"),
        (0.00012345, "0.##E+00", "1.23E-04"),
        (0, "0.00E+00", "0.00E+00"),
        (-0.3519, "0.0;[Red](0.000)", "-0.352"),
        (0, '0.00;-0.00;"-"', "0.00"),
        (0.3519, '"B10 "0.000', "0.352"),
        (0.3519, "[$-409]0.00_)", "0.35"),
        (0.3519, "General", "0.3519"),
        (0.3519, "# ?/10", "0.3519"),
        (0.3519, "[<1]0.000;0", "0.3519"),
        (1234567, "0.0,,", "1234567"),
    ],
)
def test_a_format_rounds_a_number_and_never_changes_it(value, number_format, text):
    assert shown(value, number_format) == text


def test_a_sheet_is_read_as_stored_or_as_shown(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["MSE", 0.351949, "=B1*2"])
    book.active["B1"].number_format = "0.####"
    book.create_sheet("notes").sheet_state = "hidden"
    book.save(path := tmp_path / "t.xlsx")
    first, second = read_grids(path, Request())
    assert list(first.rows) == [(1, ["MSE", "0.351949", "=B1*2"])]
    assert (second.name, second.hidden, second.has_numbers) == ("notes", True, False)
    assert read_table(path, Settings()).rows == [["MSE", "0.3519"]] and read_table(path, Settings()).uncalculated == 1


def test_a_row_far_below_a_printed_table_is_refused_unless_empty(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["A3000"].number_format = 1, "0.0"
    book.save(path := tmp_path / "t.xlsx")
    assert read_table(path, Settings()).rows == [["1"]]
    book.active["A3000"] = 2
    book.save(path)
    with pytest.raises(cc.InputError, match="row 3000 is past the limit"):
        read_table(path, Settings())


def test_each_table_has_its_caption_and_merged_cells(tmp_path):
    one = r"\begin{table}\begin{tabular}{lrr} n & \multicolumn{2}{c}{ML} \end{tabular}\caption{NAME}\end{table}"
    (path := tmp_path / "t.tex").write_text(one.replace("NAME", "Bias") + one.replace("NAME", "MSE"))
    grids = read_grids(path, Request(printed=True))
    assert [grid.caption for grid in grids] == ["Bias", "MSE"]
    assert list(grids[1].rows) == [(1, ["n", "ML", ""])] and grids[1].merged == [(range(1, 2), range(1, 3))]
    path.write_text(one)
    assert read_table(path, Settings()).rows == [["n", "ML"]]
