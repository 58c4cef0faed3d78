"""Columns that change what a file means: each kind is read rightly, or refused by name."""

import datetime
import warnings
import zipfile

import numpy as np
import openpyxl
import pytest
from openpyxl.styles import Font
from openpyxl.worksheet.formula import ArrayFormula

import censorcore as cc
from censorcore.reading.layout import open_grid
from censorcore.reading.options import Options

INF = np.inf
PLAIN = cc.Sample([50, 120, 300], right=[200])
COUNTED = cc.Sample.from_events([50, 120, 200, 300], [1, 1, 0, 1], counts=[1, 2, 7, 1])
INSPECTED = cc.Sample.from_bounds([0, 10, 20, 30], [10, 20, 30, INF], counts=[3, 5, 4, 8])
LATE = cc.Sample.from_events([50, 120, 200, 300], [1, 1, 0, 1], entry=[40, 0, 100, 100])
BELOW = cc.Sample([12, 30, 55], left=[5, 5])
ROWS = "50,1,{}/120,1,{}/200,0,{}/300,1,{}"


@pytest.fixture
def read(tmp_path, read_twice):
    def from_text(text, **options):
        (tmp_path / "data.csv").write_text(text.replace("/", "\n").replace("\\", "/"), encoding="utf-8")
        return read_twice(tmp_path / "data.csv", **options)

    return from_text


def likelihood(sample):
    """The same only if the samples mean the same."""
    fit = cc.fit("weibull", sample)
    return pytest.approx((sample.n, fit.loglik, *fit.params.values()), rel=1e-6)


def dated(*spellings, days=(50, 120, 200, 300), status="1101"):
    starts = [datetime.date(2021, 1, 20) + datetime.timedelta(9 * i) for i in range(4)]
    ends = [start + datetime.timedelta(length) for start, length in zip(starts, days, strict=True)]
    return [
        "/".join(f"{a:{form}},{b:{form}},{s}" for a, b, s in zip(starts, ends, status, strict=True))
        for form in spellings
    ]


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        *((f"time,event,{name}/" + ROWS.format(1, 2, 7, 1), COUNTED) for name in ("weights", "Weight", "No. of units")),
        (
            "Number in Group,State F\\S,Time to State,Temperature (K)/1,F,50,300/2,F,120,300/7,S,200,9/1,F,300,9",
            COUNTED,
        ),
        ("T,E/50,1/120,1/200,0/300,1", PLAIN),
        ("USUBJID,AVAL,CNSR/a,50,0/b,120,0/c,200,2/d,300,0", PLAIN),
        ("lower,upper,count/0,10,3/10,20,5/20,30,4/30,,8", INSPECTED),
        ("L,R,n/NA,10,3/10,20,5/20,30,4/30,Inf,8", INSPECTED),
        ("left,right,freq,censoring/,10,3,2/10,20,5,3/20,30,4,3/30,*,8,0", INSPECTED),
        ("Qty,Last Inspection,State,End Time/3,0,F,10/5,10,F,20/4,20,F,30/8,30,S,30", INSPECTED),
        ("Time,units,fail/10,20,3/20,17,5/30,12,4", INSPECTED),
        ("Readout (h),Failures,At risk/30,4,12/10,3,20/20,5,17", INSPECTED),
        *((f"time,status,{name}/" + ROWS.format(40, 0, 100, 100), LATE) for name in ("entry", "Age at entry", "tl")),
        ("exit,event,enter/" + ROWS.format(40, 0, 100, 100), LATE),
        ("stop,event,start/" + ROWS.format(40, 0, 100, 100), LATE),
        ("id,tstart,tstop,status/1,40,50,1/2,0,60,0/2,60,120,1/3,100,200,0/4,150,300,1/4,100,150,0", LATE),
        ("Lead (ppb),nondetect/12,no/30,no/55,no/5,yes/5,yes", BELOW),
        ("result,detected/12,1/30,1/55,1/5,0/5,0", BELOW),
        *(
            (f"start_date,end_date,failed/{rows}", PLAIN)
            for rows in dated(
                "%Y-%m-%d", "%d\\%m\\%Y", "%m\\%d\\%y", "%d.%m.%Y", "%d-%b-%y", "%Y%m%d", "%B %d %Y 08:30"
            )
        ),
        ("Installed,Removed,failed/44200,44250,1/44210,44330,1/44220,44420,0/44230,44530,1", PLAIN),
        *((f"time,status,{name}/" + ROWS.format(1, 2, 2, 3), PLAIN) for name in ("stage", "Batch", "x1", "dose (mg)")),
        *((f"time,status,{name}/" + ROWS.format(45, 61, 38, 70), PLAIN) for name in ("age", "weight", "age_years")),
        ("time,status,Frequency (Hz)/" + ROWS.format(10, 30, 30, 10), PLAIN),
        ("time,status,smokes/" + ROWS.format(0, 1, 1, 0), PLAIN),
        ("time,status,Nr/" + ROWS.format(1, 2, 3, 4), PLAIN),
        ("time,status,note/" + ROWS.format("", "cracked", "still running", ""), PLAIN),
    ],
)
def test_read_with_no_flag(read, text, meant):
    fit = cc.fit("weibull", sample := read(text).sample)
    assert (sample.n, fit.loglik, *fit.params.values()) == likelihood(meant)


@pytest.mark.parametrize(
    ("text", "flag", "options", "meant"),
    [
        ("time,broke/50,1/120,1/200,0/300,1", "--event", {"event": "broke"}, PLAIN),
        ("time,Zustand/50,defekt/120,defekt/200,ok/300,defekt", "--failure", {"event": 2, "failure": "defekt"}, PLAIN),
        (
            "time,note/50,/120,/200,still running/300,",
            "still running",
            {"ignore": "note"},
            cc.Sample([50, 120, 200, 300]),
        ),
        ("time,event,k/" + ROWS.format(1, 2, 7, 1), "--count", {"count": "k"}, COUNTED),
        ("time,event,k/" + ROWS.format(1, 2, 7, 1), "--ignore k", {"ignore": ["k"]}, PLAIN),
        ("time,event,ipw/" + ROWS.format(0.5, 1.2, 2, 1), "whole numbers", {"ignore": "ipw"}, PLAIN),
        ("time,event,W/" + ROWS.format(40, 0, 100, 100), "--ignore W", {"entry": "W"}, LATE),
        ("time,event,bought/" + ROWS.format(40, 0, 100, 100), "--entry", {"entry": "bought"}, LATE),
        ("time,event,exclude/" + ROWS.format(0, 1, 0, 0), "rules out", {"ignore": 3}, PLAIN),
        ("time,event,unit/" + ROWS.format("h", "h", "days", "h"), "different units", {"ignore": "unit"}, PLAIN),
        (
            "Start,End,Count/0,10,3/10,20,5/20,30,4/30,,8",
            "--lower Start",
            {"lower": "Start", "upper": "End"},
            INSPECTED,
        ),
        ("from,to,failed/10,60,1/0,120,1/5,205,0/70,370,1", "--start from", {"start": "from", "end": "to"}, PLAIN),
        ("Inspection time,status,n/10,F,3/20,F,5/30,F,4/30,S,8", "--when", {"when": "since"}, INSPECTED),
        ("time,failures,suspensions/10,3,0/20,5,0/30,4,8", "--when", {"when": "since"}, INSPECTED),
        (
            "time,n.risk,n.event/50,4,1/120,3,1/300,1,1",
            "--when",
            {"when": "at"},
            cc.Sample([50, 120, 300], right=[120]),
        ),
        (
            "hours,inspected,cracked/10,9,2/20,12,7",
            "--when",
            {"when": "by"},
            cc.Sample.counted([10, 20], 0, [7, 5], [2, 7]),
        ),
        ("Lead,Censored/12,FALSE/30,FALSE/55,FALSE/5,TRUE/5,TRUE", "--left Censored", {"left": "Censored"}, BELOW),
        ("km,Mode/50,A/120,A/200,B/300,A", "--failure", {"event": "Mode", "failure": "A"}, PLAIN),
        (
            "start date,end date,failed/01\\01\\2021,01\\02\\2021,1/01\\01\\2021,01\\03\\2021,1",
            "--dates",
            {"dates": "dmy", "unit": "weeks"},
            cc.Sample([31 / 7, 59 / 7]),
        ),
        (
            "installed,failure date/2021-01-01,2021-02-20/2021-01-01,2021-05-01/2021-01-01,/2020-01-01,2020-10-27",
            "--until",
            {"until": "2021-07-20"},
            PLAIN,
        ),
    ],
)
def test_doubt_is_refused_and_a_flag_settles_it(read, text, flag, options, meant):
    with pytest.raises(cc.InputError, match=flag):
        read(text)
    fit = cc.fit("weibull", sample := read(text, **options).sample)
    assert (sample.n, fit.loglik, *fit.params.values()) == likelihood(meant)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("time,flag/" + "5,1/" * 300 + "9,0", {}, "could be a status"),
        ("id,time,status/1,10,0/1,20,1/2,10,0/2,20,0/2,30,1", {}, "log of inspections"),
        ("id,start,stop,event/1,0,5,1/1,5,9,1/2,0,4,0", {}, "row 3.*runs on after it failed"),
        ("entry,time,status/5,9,1/12,10,1/3,20,0", {}, "row 3, column `entry`"),
        ("lower,upper/1,2/5,3", {}, "row 3.*is below"),
        ("start date,end date/2021-02-30,2021-03-05/2021-01-01,2021-01-09", {}, "row 2.*is not a date"),
        ("start date,end date/2021-03-10,2021-03-05/2021-01-01,2021-01-09", {}, "row 2.*before the start"),
        ("days,result,Censored/1,<2,TRUE/2,5,FALSE/3,7,FALSE", {}, "non-detects"),
        *((f"time,{name}/50,1/120,1/200,0", {}, "could be a status") for name in ("relapse", "label", "broken (y\\n)")),
        *((f"time,status,{name}/" + ROWS.format(40, 0, 100, 250), {}, "--entry") for name in ("age", "prior hours")),
        *((f"time,status,{name}/" + ROWS.format(1, 1, 40, 2), {}, "--count") for name in ("#", "size", "lot size")),
        ("time,status,type/" + ROWS.format("E", "L", "R", "E"), {}, "kind of censoring"),
        ("time,n,event/10,4,1/20,3,0/30,2,1/40,1,1", {}, "`n` has a name.*--count"),
        ("hours,failures,withdrawn,entry/10,3,0,2/20,5,1,4/30,4,8,9", {"when": "at"}, "`entry`"),
        ("hours,relapse/35,F/53,F/52,S/61,S", {}, "could be a status"),
        ("time,status,#/" + ROWS.format(3, 2, 9, 2), {}, "--count"),
        ("PARAMCD,AVAL,CNSR/OS,5,0/PFS,3,0", {}, "--by"),
    ],
)
def test_what_cannot_be_meant_is_refused(read, text, options, cause):
    with pytest.raises(cc.InputError, match=cause):
        read(text, **options)


def test_modes_groups_and_units_are_reported(read):
    text = "hours,Mode,Status,plant/5,wear,F,A/6,,S,B/7,crack,F,A/8,leak,F,B/9,wear,F,B/9,wear,F,A/3,wear,F,A/2,,S,A"
    assert "modes in `Mode` were pooled" in str(read(text)) and "2 groups in `plant` (`A`, `B`) were pooled" in str(
        read(text)
    )
    groups = read(text, event="Mode", failure="wear", by="plant").groups
    assert {name: (list(s.failures), list(s.right)) for name, s in groups.items()} == {
        "A": ([3, 5, 9], [2, 7]),
        "B": ([9], [6, 8]),
    }
    assert "in days" in str(read("start,end,failed/" + dated("%Y-%m-%d")[0]))


def rewritten(book, path, *replacements):
    """openpyxl cannot store a formula's result, so it is put into the saved XML."""
    book.save(path / "first.xlsx")
    with zipfile.ZipFile(path / "first.xlsx") as old, zipfile.ZipFile(path / "data.xlsx", "w") as new:
        for name in old.namelist():
            content = old.read(name).replace(b"<v></v>", b"<v/>").replace(b"<v />", b"<v/>")
            for before, after in replacements:
                content = content.replace(before, after)
            new.writestr(name, content)
    return path / "data.xlsx"


def test_formulas_count_only_once_calculated(tmp_path):
    book = openpyxl.Workbook()
    for row in (["time"], [ArrayFormula("A2:A3", "=SORT(Z1:Z2)")], [7], ['=""']):
        book.active.append(row)
    saved = (b"Z2)</f><v/>", b"Z2)</f><v>3</v>"), (b'r="A4"', b'r="A4" t="str"'), (b'fullCalcOnLoad="1"', b"")
    assert list(cc.read_sample(rewritten(book, tmp_path, *saved)).sample.failures) == [3, 7]
    book = openpyxl.Workbook()
    for row in (["time", "censored"], [3, "=1-1"], [7, "=2-1"]):
        book.active.append(row)
    with pytest.raises(cc.InputError, match="row 2.*never calculated"):
        cc.read_sample(rewritten(book, tmp_path, (b"<v/>", b"<v>0</v>")))


def test_hidden_rows_sheets_and_styles(tmp_path):
    book = openpyxl.Workbook()
    for row in (["time"], [3], [7]):
        book.active.append(row)
    book.active.row_dimensions[3].hidden, book.active["XFD1"].font = True, Font(bold=True)
    lists = book.create_sheet("lists")
    lists.sheet_state, lists["A1"] = "hidden", 5
    reading = cc.read_sample(path := rewritten(book, tmp_path))
    assert list(reading.sample.failures) == [3, 7] and "1 hidden or filtered row" in str(reading)
    with warnings.catch_warnings(record=True, action="always") as caught:
        rows = open_grid(path, Options()).rows
        next(rows)
        warnings.warn("the caller's own", stacklevel=1)
    assert len(caught) == 1
