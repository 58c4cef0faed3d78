import pytest
from pdfs import PROSE, lines, rules, table, write

from censorcore.checking.roles.reader import read_layout
from censorcore.checking.roles.table import read_tables
from censorcore.checking.settings import Settings
from censorcore.errors import InputError
from censorcore.tables.formats import read_grids
from censorcore.tables.pdf import marks
from censorcore.tables.pdf.fonts import Glyph
from censorcore.tables.pdf.lines import columns_of
from censorcore.tables.request import Request

ROWS = ["n|Bias|MSE", "20|0.112|0.250", "50|-0.041|0.093", "100|0.020|0.044"]
CELLS = [row.split("|") for row in ROWS]


@pytest.fixture
def read(tmp_path):
    def read(*pages, **how):
        grids = read_grids(write(tmp_path / "paper.pdf", *pages, **how), Request(printed=True))
        return {grid.number: (grid.caption, [cells for _, cells in grid.rows]) for grid in grids}

    return read


@pytest.mark.parametrize("sideways", [False, True])
def test_a_table_is_found_among_prose(read, sideways):
    page = [*lines([PROSE] * 2, y=50), (50, 100, "Table 3. Errors"), *table(ROWS), *lines([PROSE] * 3, y=200)]
    assert read(page, sideways=sideways) == {"3": ("Errors", CELLS)}


def test_the_other_column_is_no_part_of_a_table(read):
    left = [(50, 100, "Table 1. Left"), *table(ROWS), *lines([PROSE] * 6, y=200)]
    right = [*lines([PROSE] * 3, 380, 94), (380, 140, "Table 2. Right"), *table(ROWS[:3], 380, 159)]
    assert read(left + right) == {"1": ("Left", CELLS), "2": ("Right", CELLS[:3])}


@pytest.mark.parametrize("again", [[], ROWS[:1]])
def test_a_table_goes_on_over_a_page(read, again):
    first = [(50, 600, "Table 1. Long"), *table(ROWS[:3], y=620), (300, 700, "7")]
    second = [(50, 60, "Table 1 (continued)"), *table(again + ROWS[3:], y=80), (300, 700, "8")]
    assert read(first, second) == {"1": ("Long", CELLS)}


def test_captions_may_stand_below_and_lines_be_numbered(read):
    numbered = [each for i in range(4) for each in [(20, 40 + 13 * i, str(71 + i)), (50, 40 + 13 * i, PROSE)]]
    page = [*numbered, (20, 133, "75"), *table(ROWS), (50, 180, "Table 4: Below")]
    assert read(page) == {"4": ("Below", CELLS)}


def test_centred_labels_and_headings_cover_their_rows_and_columns(read):
    body = [f"|{name}|0.1{i}|0.2{i}|0.3{i}|0.4{i}" for i, name in enumerate("ababc")]
    page = [(50, 80, "Table 1. Blocks"), (205, 107, "ML"), (325, 107, "MPS"), *table(["n||Bias|MSE|Bias|MSE", *body])]
    rows = read([*page, (50, 139.5, "20"), (50, 172, "50")])["1"][1]
    assert rows[0] == ["", "", "ML", "", "MPS", ""]
    assert [row[0] for row in rows[2:]] == ["20", "", "50", "", ""]


def test_centred_labels_may_leave_a_last_row_of_totals(read):
    body = [f"|{name}|0.1{i}|0.2{i}" for i, name in enumerate([*"abcd" * 2, "Total"])]
    page = [(50, 100, "Table 1. Blocks"), *table(["n||Bias|MSE", *body]), (50, 152.5, "20"), (50, 204.5, "50")]
    assert [row[0] for row in read(page)["1"][1][1:]] == ["20", "", "", "", "50", "", "", "", ""]


def test_an_empty_cell_stays_empty_and_a_power_is_raised(read):
    page = [(50, 100, "Table 1. Gaps"), *table(["Model|a|b", "W|1.52|0.31", "E||2.1×10"]), (202.5, 142, "-3", 6)]
    assert read(page)["1"][1][2] == ["E", "", "2.1×10^-3"]


def test_the_legend_of_a_figure_is_no_table(read):
    page = [(50, 100, "Table 1. Real"), *table(ROWS), *lines([PROSE], y=200), *table(ROWS, y=300)]
    assert list(read(page)) == ["1", ""]
    assert list(read([*page, (50, 380, "Figure 2. Curves")])) == ["1"]


def glyphs(*runs):
    """Each run is a font and its characters, and they stand side by side."""
    chars = [(text, font) for font, texts in runs for text in texts]
    return [Glyph(*char, 0, 5 * i, 5 * i + 5, 0, 10) for i, char in enumerate(chars)]


def word(chars):
    return columns_of(chars, [])[0][0][0].text


@pytest.mark.parametrize(("font", "expected"), [("italic", "0.5"), ("roman", "0:5")])
def test_a_colon_from_the_font_of_mathematics_is_a_point(font, expected):
    assert word(glyphs(("roman", "0"), (font, ":"), ("roman", "5"))) == expected


@pytest.mark.parametrize("stroke", ["\u0338", "6", "(cid:54)"])
def test_a_stroke_of_no_width_negates_an_equals_sign(stroke):
    first, negation, *rest = glyphs(("CMMI10", "i"), ("CMSY10", [stroke]), ("CMR10", "=1"))
    rest = [each._replace(left=each.left - 5, right=each.right - 5) for each in rest]
    assert word([first, negation._replace(right=negation.left), *rest]) == "i≠1"


def test_what_cannot_be_read_says_why(read, tmp_path, monkeypatch):
    with pytest.raises(InputError, match="scan"):
        read([])
    with pytest.raises(InputError, match="no table"):
        read(lines([PROSE]))
    with pytest.raises(InputError, match="fonts are damaged"), pytest.warns(UserWarning, match="missing from font"):
        read(lines(["\ue123\ue124 \ue125"]))
    path = write(tmp_path / "locked.pdf", table(ROWS))
    lock = b"/Encrypt << /Filter /Standard /V 1 /R 2 /P -4 /O (%b) /U (%b) >> /ID [(a) (a)] " % (b"o" * 32, b"u" * 32)
    path.write_bytes(path.read_bytes().replace(b"/Root", lock + b"/Root"))
    with pytest.raises(InputError, match="locked"):
        read_grids(path, Request(printed=True))
    monkeypatch.setattr(marks, "MOST_PAGES", 1)
    with pytest.raises(InputError, match="over 1 pages"):
        read(table(ROWS), table(ROWS))


def test_a_named_estimate_alone_on_its_line_is_no_heading(read):
    rows = ["Model|Estimates|AIC", "A|a=1.2345|", "|b=2.3456|101.25", "B|a=3.4567|", "|b=4.5678|103.75"]
    assert read([(50, 100, "Table 1. Fits"), *table(rows)]) == {"1": ("Fits", [row.split("|") for row in rows])}


def test_a_label_on_the_second_of_four_rows_covers_all_four(read):
    body = [
        f"{name}|{n}|0.1{n}|0.2{n}" for symbol in "ab" for name, n in zip(["", symbol, "", ""], "2468", strict=True)
    ]
    rows = read([(50, 100, "Table 1. Blocks"), *table(["|n|Bias|MSE", *body])])["1"][1]
    assert [row[0] for row in rows[1:]] == ["a", "", "", "", "b", "", "", ""]


def test_labels_between_two_rows_have_a_column_of_their_own(read):
    page = [(50, 100, "Table 1. Inner"), *table(["Case|n||MSE", "I||a|0.11", "||b|0.12", "II||a|0.13", "||b|0.14"])]
    rows = read([*page, (110, 139.5, "20"), (110, 165.5, "50")])["1"][1]
    assert rows[1::2] == [["I", "20", "a", "0.11"], ["II", "50", "a", "0.13"]]


def test_a_name_that_runs_over_two_rows_is_one_name(read):
    rows = ["Model|Estimates|AIC", "Inverse|1.234|101.25", "Weibull|2.345|", "Lindley|3.456|103.75"]
    cells = read([(50, 100, "Table 1. Fits"), *table(rows)])["1"][1]
    assert [row[0] for row in cells[1:]] == ["Inverse Weibull", "", "Lindley"]


def test_headings_that_run_together_are_parted(read):
    page = [(50, 80, "Table 1. Sets"), (110, 107, "Scenario Number One (Small) Scenario Number Two (Large)")]
    rows = read([*page, *table(["n|Bias|MSE|Bias|MSE", "20|0.11|0.12|0.13|0.14", "50|0.21|0.22|0.23|0.24"], width=65)])
    assert rows["1"][1][0] == ["", "Scenario Number One (Small)", "", "Scenario Number Two (Large)", ""]


def test_a_list_of_data_and_the_title_of_a_section_are_no_rows(read):
    data = lines(["the times that were seen are these: 1.5 2.5 0.7", "3.1 4.2 0.9 1.1 2.8 5.5"], y=60)
    assert read([*data, (50, 100, "Table 1. Real"), *table(ROWS), (50, 185, "4.2"), (75, 185, "Conclusion")]) == {
        "1": ("Real", CELLS)
    }


@pytest.mark.parametrize(
    ("font", "text", "shown"),
    [
        ("ABC+SymbolMT", "\uf071", "θ"),
        ("Symbol", "q", "θ"),
        ("PI_chars_2", "m", "μ"),
        ("SegoeUISymbol", "q", "q"),
        ("CambriaMath", "𝛼𝛼", "α"),
        ("Math", "\x1f", "⟦symbol⟧"),
    ],
)
def test_a_font_may_misname_its_greek(font, text, shown):
    assert word(glyphs((font, [text]))) == shown


def test_headings_that_open_several_pages_are_no_running_head(read):
    rows = ["20|0.11|0.12|0.13|0.14", "50|0.21|0.22|0.23|0.24"]
    pages = [[*table(["n|Mean|Bias|MSE|SD"], y=100), *table(rows), (50, 160, f"Table {i}. Below")] for i in (1, 2, 3)]
    assert [cells[0][1] for _, cells in read(*pages).values()] == ["Mean"] * 3


def test_a_publishers_font_of_signs_is_read_as_it_is_drawn():
    chars = glyphs(("Signs", "ð"), ("Text", "a"), ("Signs", ["¼", "(cid:2)"]), ("Text", "1.5"), ("Signs", "Þ"))
    assert word(chars) == "(a=−1.5)"
    assert word(glyphs(("Text", "eða"))) == "eða"


def test_a_nameless_sign_over_a_letter_is_an_accent():
    (hat,), (letter, other) = glyphs(("Signs", ["(cid:7)"])), glyphs(("Greek", "α"), ("Signs", ["(cid:7)"]))
    assert word([hat, letter]) == "α"
    assert word([letter, other]) == "α⟦symbol⟧"
    assert word([*glyphs(("Text", "ˆ")), hat]) == "⟦symbol⟧"


def test_a_page_may_break_under_the_headings_and_open_with_the_authors(read):
    def head(page):
        return table([f"Dey,|Menezes|and|Mazucheli|Jr|{page}"], y=107, width=40)

    first = [*head(7), (50, 600, "Table 1. Long"), *table(ROWS[:1], y=620)]
    pages = first, [*head(8), *table(ROWS[1:3])], [*head(9), *table(ROWS[3:])]
    assert read(*pages) == {"1": ("Long", CELLS)}


def test_the_rest_of_a_table_may_lack_its_labels_or_follow_a_gap(read):
    first = [(50, 100, "Table 1. Long"), *table(ROWS[:2]), *table(ROWS[2:3], y=200), (50, 600, "* A note.")]
    second = [(50, 60, "Table 1 (continued): Long"), *table(["|0.020|0.044"], y=80)]
    assert read(first, second) == {"1": ("Long", [*CELLS[:3], ["", "0.020", "0.044"]])}


def test_the_ticks_of_an_axis_are_no_table(read):
    axis = table(["|Hazard|Rate|Function", "0.00|1.88|3.75|5.63|7.50"], y=300)
    assert list(read([(50, 100, "Table 1. Real"), *table(ROWS), *lines([PROSE] * 3, y=200), *axis])) == ["1"]


def test_a_stray_gap_in_one_cell_makes_no_column(read):
    rows = ["Model|a|b", "Lognormal|1.52|0.31", "Exponential|0.52|0.11", "|2.52|0.71"]
    page = [(50, 100, "Table 1. Gaps"), *table(rows, width=80), (50, 159, "Log"), (74, 159, "gamma")]
    assert read(page)["1"][1][2:] == [["Exponential", "0.52", "0.11"], ["Log gamma", "2.52", "0.71"]]


def test_a_model_with_fewer_estimates_keeps_its_own_name(read):
    rows = ["Model|a|b|c", "EW|1.234|2.345|3.456", "Weibull|2.345|1.234", "Lindley|3.456"]
    cells = read([(50, 100, "Table 1. Fits"), *table(rows)])["1"][1]
    assert [row[0] for row in cells[1:]] == ["EW", "Weibull", "Lindley"]


def test_a_name_that_is_centred_on_its_estimates_covers_the_first(read):
    rows = ["Model|MLEs|AIC", "|a = 1.234", "EW|b = 2.345|101.25", "|c = 3.456", "Exp|a = 0.123|103.75"]
    assert read([(50, 100, "Table 1. Fits"), *table(rows)])["1"][1][1][:2] == ["EW", "a = 1.234"]


def test_a_title_that_is_centred_on_the_table_covers_every_column(tmp_path):
    rows = ["Model|KS|AD|AIC|BIC", "W|0.11|0.12|10.13|11.14", "E|0.21|0.22|10.23|11.24"]
    path = write(tmp_path / "paper.pdf", [(50, 80, "Table 1. Fits"), (160, 107, "Data Set I"), *table(rows)])
    assert read_grids(path, Request(printed=True))[0].merged[0].columns == range(5)


def spans(path, page):
    return [merged.columns for merged in read_grids(write(path / "paper.pdf", page), Request(printed=True))[0].merged]


def test_headings_cover_their_rules_or_a_cycle_of_the_headings_below(tmp_path):
    page = [(50, 80, "Table 1. Ruled"), *table(["20|0.11|0.12|0.13|0.14|0.15|0.16"] * 2, y=133)]
    ruled = [(112, 105, "ML"), (232, 105, "MPS"), *rules([110], 108, 195), *rules([110], 228, 375)]
    assert spans(tmp_path, page + ruled + table(["n|a|b|c|d|e|f"])) == [range(1, 3), range(3, 6)]
    cyclic = [(170, 105, "ML"), (345, 105, "MPS"), *table(["n|a|b|c|a|b|c"])]
    assert spans(tmp_path, page + cyclic) == [range(1, 4), range(4, 7)]


def test_a_ruled_table_keeps_its_last_row_and_a_programs_output_is_no_table(read):
    ruled = [(50, 100, "Table 1. Real"), *table([*ROWS, "Rank|1|2"]), *rules([110, 123, 176])]
    page = [*ruled, *lines([PROSE] * 3, y=200), *table(ROWS, y=300)]
    assert read(page) == {"1": ("Real", [*CELLS, ["Rank", "1", "2"]])}


def test_a_label_covers_the_rows_between_its_rules(read):
    rows = ["n||MSE", "|a|0.11", "|b|0.12", "20|c|0.13", "|a|0.14", "50|b|0.15"]
    cells = read([(50, 100, "Table 1. Bands"), *table(rows), *rules([110, 123, 162, 188])])["1"][1]
    assert [row[0] for row in cells] == ["n", "20", "", "", "50", ""]


def test_a_cell_wraps_within_its_box(read):
    rows = ["Model|a|AIC", "Inverse|1.234|101.25", "Gamma", "Lindley|3.456|103.75"]
    walls = [((x, 110), (x, 162)) for x in (45, 105, 165, 230)]
    cells = read([(50, 100, "Table 1. Boxes"), *table(rows), *rules([110, 123, 149, 162]), *walls])["1"][1]
    assert [row[0] for row in cells] == ["Model", "Inverse\nGamma", "Lindley"]


def test_a_page_may_break_among_the_rows_of_a_label(read):
    rows = ["n||MSE", "20|a|0.11", "|b|0.12", "|c|0.13", "50|a|0.14", "|b|0.15"]
    pages = [(50, 100, "Table 1. Long"), *table(rows[:3])], table(rows[3:])
    assert read(*pages)["1"][1] == [row.split("|") for row in rows]


def test_criteria_that_stand_between_two_estimates_go_to_the_first(read):
    page = [(50, 100, "Table 1. Fits"), *table(["Model||MLE|AIC", "|a|1.234", "|b|2.345", "E|c|3.456|103.75"])]
    cells = read([*page, (50, 139.5, "W"), (230, 139.5, "101.25")])["1"][1]
    assert cells[1:3] == [["W", "a", "1.234", "101.25"], ["", "b", "2.345", ""]]


def test_true_values_may_head_columns_or_a_block(tmp_path):
    body = table(["n|Bias|MSE|Bias|MSE", "", "20|0.11|0.12|0.13|0.14", "50|0.21|0.22|0.23|0.24"])
    page = [(50, 80, "Table 1. Reliability"), (112, 107, "R = 0.7769"), (232, 107, "h = 0.8617"), (115, 133, "a = 2")]
    (found,) = read_tables(write(tmp_path / "paper.pdf", page + body), Settings())
    cells = read_layout(found, Settings()).cells
    assert [cell.column for cell in cells[:4]] == [
        f"{a} {b}" for a in ("R = 0.7769", "h = 0.8617") for b in ("Bias", "MSE")
    ]
    assert {cell.row for cell in cells} == {"a = 2, n = 20", "a = 2, n = 50"}


def test_a_later_part_shares_the_caption_and_another_table_may_have_its_own_below(read, tmp_path):
    first = [(50, 100, "Table 1. Both"), *table(ROWS), (50, 190, "(b) The fits:")]
    second = table(["Model|a|b|AIC", "W|1.52|0.31|10.25", "E|0.52|0.11|11.25"], y=220)
    third = [*lines([PROSE] * 4, y=300), *table(ROWS, y=400), (50, 460, "Table 2. Below")]
    grids = read_grids(write(tmp_path / "paper.pdf", first + second + third), Request(printed=True))
    assert [(each.number, each.caption) for each in grids] == [
        ("1", "Both"),
        ("1", "Both (b) The fits:"),
        ("2", "Below"),
    ]


def test_an_interval_may_break_over_two_lines(read):
    rows = ["n|Interval|CP", "20|(1.284,|0.959", "|2.992)", "50|(1.395,|0.934", "|2.062)"]
    assert read([(50, 100, "Table 1. Ends"), *table(rows)])["1"][1][1] == ["20", "(1.284, 2.992)", "0.959"]


def test_a_list_of_true_values_is_one_title_or_one_label(read):
    rows = ["|n|Bias|MSE", "|Set I:|a = 0.5|b = 2", "c = 1|20|0.11|0.12", "d = 3|50|0.21|0.22", "|90|0.31|0.32"]
    cells = read([(50, 100, "Table 1. Sets"), *table(rows)])["1"][1]
    assert [row[0] for row in cells[1:]] == ["Set I: a = 0.5 b = 2", "c = 1\nd = 3", "", ""]


def test_a_heading_cuts_none_below_it(tmp_path):
    upper = [(145, 94, "SE"), (315, 94, "LINEX"), (255, 107, "c = 1.5"), (375, 107, "c = 2.5")]
    body = table(["n" + "|Mean|MSE" * 3, *["20" + "|0.111" * 6] * 2])
    assert spans(tmp_path, [(50, 70, "Table 1. Deep"), *upper, *body]) == [
        range(*ends) for ends in [(1, 3), (3, 7), (3, 5), (5, 7)]
    ]


def test_a_label_may_read_upwards():
    def text(words, turns, left, y):
        return [Glyph(char, "Text", turns, left + 5 * i, left + 5 * i + 5, y, 10) for i, char in enumerate(words)]

    (column,) = columns_of(text("MLE", 1, -104, 50) + text("0.112", 0, 70, 100), [])
    assert [[each.text for each in line] for line in column] == [["MLE", "0.112"]]


def test_parts_with_rules_of_different_lengths_have_their_own_columns(tmp_path):
    second = [*table(["Model|a|b|AIC", "W|1.52|0.31|10.25", "E|0.52|0.11|11.25"], 30, 182), *rules([172, 212], 25, 260)]
    path = write(tmp_path / "paper.pdf", [(50, 100, "Table 1. Both"), *table(ROWS), *rules([110, 163]), *second])
    assert [len(next(grid.rows)[1]) for grid in read_grids(path, Request(printed=True))] == [3, 4]
