"""The report on a check, from hand-made findings."""

import re
from html.parser import HTMLParser

import pytest
from reports import as_paper

from censorcore.checking.cells import Cell, Finding
from censorcore.checking.check import Check, check_table
from censorcore.checking.document import whole
from censorcore.checking.document.findings import points
from censorcore.checking.layout import Layout
from censorcore.checking.roles.table import Table
from censorcore.checking.settings import Settings
from censorcore.tables.cells import Merged

AGREES = Finding("reproduced", 0.5, "our re-run", alone=True, resolution=0.05)
FITS = Finding("reproduced", 0.5, "the other printed numbers", alone=True)
FAR = Finding("unexplained", 0.1, "our re-run", resolution=0.01)
NEAR = Finding("unexplained", 0.48, "our re-run", resolution=0.01)
IMPOSSIBLE = Finding("unexplained", None, "the other printed numbers", "it is below the square of the row's bias 0.9")
SLIP = Finding("explained", 0.25, "our re-run", variant="the RMSE is printed as the MSE", variant_value=0.5)


def checked(layout, findings):
    return Check(layout, findings, [], [], [])


def made(rows, models=()):
    """A table with a heading, a label for each row, and 0.50 in every cell."""
    findings = {}
    for i, row in enumerate(rows, start=1):
        for j, found in enumerate(row, start=1):
            facts = {"model": models[i - 1]} if models else {"parameter": f"p{j}"}
            findings[Cell(i, j, "0.50", f"r{i}", f"c{j}", "MSE", facts)] = found
    text = [["", *(f"c{j + 1}" for j in range(len(rows[0])))]]
    text += [[f"r{i + 1}", *["0.50"] * len(row)] for i, row in enumerate(rows)]
    return checked(Layout(text, {0}, {0}), findings)


def flat(check):
    return " ".join(whole.as_text(as_paper(check)).split())


class Seen(HTMLParser):
    """The tags of a page, and the text of each cell of its table without our marks."""

    def __init__(self, page):
        super().__init__()
        self.tags, self.cells, self._reading = [], [], False
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        if tag in ("td", "th"):
            self.cells.append("")
        self._reading = tag in ("td", "th") or (self._reading and tag != "small")

    def handle_endtag(self, tag):
        self._reading = tag == "small" or (self._reading and tag not in ("td", "th"))

    def handle_data(self, text):
        if self._reading:
            self.cells[-1] += text


def test_what_was_recomputed_and_what_only_fits_share_no_count_mark_or_colour():
    check = made([[AGREES, AGREES, FITS, FITS], [FITS, FAR, Finding(why="no family is given"), IMPOSSIBLE]])
    text, page = flat(check), whole.as_html(as_paper(check))
    assert text.startswith("The table has 8 results. - We recomputed 3: 2 agree with ours and 1 differs")
    for words in ("3 only fit the other", "1 conflicts with", "1 was not checked", "no family is given"):
        assert words in text and words in page.partition("<table")[0]
    marks = re.findall(r'cc-number cc-is-(\w+)"[^>]*>0.50<small>([^<]*)', page)
    assert marks[:5] == [("agrees", "0.50&nbsp;✓")] * 2 + [("fits", "≈")] * 3
    assert len({re.search(rf"\.cc-is-{look} {{(.*?)}}", page)[1] for look in ("agrees", "fits", "unchecked")}) == 3


def test_a_model_that_was_not_refitted_gets_no_all_clear():
    ours = AGREES._replace(basis="our fit")
    text = flat(made([[ours, ours], [FITS, FITS]], ["Weibull", "NEW"]))
    assert "no fault in the 2 numbers that we recomputed" in text and "We did not refit `NEW`," in text
    text = flat(made([[FITS, FITS]], ["NEW"]))
    assert "no fault" not in text and "agree" not in text and "cannot vouch for any part" in text


def test_the_error_that_would_be_noticed_is_no_share_of_a_value_near_zero():
    assert "An error of 10% in" in flat(made([[AGREES]]))
    assert "An error of 0.05 in" in flat(made([[AGREES._replace(recomputed=0.001)]]))


def test_a_value_that_runaway_estimates_decide_is_not_printed():
    check = made([[FAR._replace(recomputed=1.6e41, wild=True)]])
    assert "no stable value" in flat(check) and "e+41" not in flat(check) + whole.as_html(as_paper(check))


def test_the_gravest_finding_comes_first():
    found = points(made([[NEAR, SLIP, FAR, IMPOSSIBLE]]).findings)
    assert [point.title for point in found] == ["Inconsistent", "Far from ours", "A likely cause", "Slightly off"]
    assert "0.50 (the MSE in row `r1`, column `c3`), where we get 0.10" in found[1].words


@pytest.mark.parametrize("kinds", [[FAR], [IMPOSSIBLE], [FAR, NEAR, SLIP, IMPOSSIBLE]])
def test_two_hundred_flags_make_a_few_points_that_hold_each_once(kinds):
    check = made([kinds * (20 // len(kinds))] * 10)
    found = points(check.findings)
    held = [cell for point in found for cell in point.cells]
    assert len(found) <= 4 and len(held) == len(set(held)) == 200


def test_the_table_keeps_its_layout_and_its_text_stays_text():
    hostile = '<script>"$x$"</script>'
    rows = [["n", hostile, hostile], ["n", "Bias (MSE)", "CP"], ["20", "−0.50 (2.5e-3)", "α = 95,1%"]]
    merged = [Merged(range(0, 2), range(0, 1)), Merged(range(0, 1), range(1, 3))]
    layout = Layout(rows, {0, 1}, {0}, caption=f"A {hostile}", merged=merged)
    places = [(1, "-0.50"), (1, "2.5e-3"), (2, "95.1")]
    found = FAR._replace(reason=hostile)
    page = whole.as_html(
        as_paper(checked(layout, {Cell(2, j, d, hostile, hostile, "", {}): found for j, d in places}), "<t>.csv")
    )
    seen = Seen(page)
    assert seen.cells == ["n", hostile, "Bias (MSE)", "CP", *rows[2]]
    assert [attributes for tag, attributes in seen.tags if tag == "th"][:2] == [{"rowspan": "2"}, {"colspan": "2"}]
    assert sum(tag == "small" for tag, _ in seen.tags) == 3 and not {"script", "t"} & {tag for tag, _ in seen.tags}
    assert all(attributes.get("href", "#").startswith(("#", "data:")) for _, attributes in seen.tags)
    assert page.index("A &lt;script") < page.index("<table") < page.index("<ol") < page.index("&lt;t&gt;.csv")


def test_a_symbol_that_the_font_has_lost_is_named_and_explained():
    check = check_table(Table([["n", "Cov(⟦symbol⟧, ⟦symbol⟧)"], ["20", "0.123"]]), Settings())
    assert "`Cov([symbol], [symbol])`" in flat(check) and "Each [symbol] is a character" in flat(check)


def test_a_models_flags_and_the_remark_on_it_make_one_point():
    check = made([[FAR, NEAR, AGREES], [AGREES, AGREES, AGREES]], ["NEW", "Weibull"])
    check.remarks += ["The search for `NEW` stopped early.", "`Weibull` lies on a ridge."]
    findings, remarks = flat(check).split("Remarks:")
    assert len(points(check.findings)) == 1 and "stopped early. Could the authors" in findings
    assert "ridge" in remarks and "stopped early" not in remarks
