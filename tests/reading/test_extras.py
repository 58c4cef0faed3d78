"""Stresses, covariates and modes reach the answer row by row, and play no other part in the reading."""

import numpy as np
import pytest

from censorcore.errors import InputError
from censorcore.reading.options import Extras, Options
from censorcore.reading.reader import command_of, read_with
from censorcore.reading.values import numbers


@pytest.fixture
def read(tmp_path):
    def read(text, extras, **options):
        (tmp_path / "a.csv").write_text(text)
        return read_with(tmp_path / "a.csv", Options.checked(options), extras)

    return read


def lives_with(rows, name):
    cells = np.array(list(rows.columns[name]))[rows.lives.row]
    return {each for each in zip(*rows.lives[:3], cells, strict=True) if each[2]}


def test_a_named_column_takes_no_other_part_and_follows_dropped_rows(read):
    extras = Extras(covariates=["count"], flags=["--covariate", "count"])
    reading, rows = read("hours,status,count\n5,1,7\nx,1,8\n9,0,3\n", extras, drop=True)
    assert lives_with(rows, "count") == {(5, 5, 1, "7"), (9, np.inf, 1, "3")}
    assert command_of(reading).endswith("--covariate count")
    assert "count" not in str(reading)


def test_each_stress_has_its_own_readouts(read):
    text = "hours,at risk,failures,volts\n10,20,2,5\n30,18,3,5\n20,10,4,9\n40,6,1,9\n"
    found = lives_with(read(text, Extras(stresses=["volts"]), when="since")[1], "volts")
    assert {(10, 30, 3, "5"), (30, np.inf, 15, "5"), (-np.inf, 20, 4, "9"), (20, 40, 1, "9")} <= found


@pytest.mark.parametrize(("last", "failures"), [("", 2), ("0", 2), ("Censored", 2), ("S", 2), ("C", 3), ("?", 3)])
def test_modes_are_the_status_of_a_file_with_no_other(read, last, failures):
    assert read(f"hours,mode\n5,A\n7,B\n9,{last}\n", Extras(modes="mode"))[0].sample.failures.size == failures


def test_a_status_beside_the_modes_says_who_failed(read):
    assert read("hours,status,mode\n5,1,A\n7,1,\n9,0,\n", Extras(modes="mode"))[0].sample.failures.tolist() == [5, 7]


def test_a_failure_at_time_0_is_left_to_the_caller(read):
    reading, _ = read("hours,status\n0,1\n7,1\n9,0\n", Extras())
    assert reading.sample.failures.tolist() == [0, 7]
    assert "time 0" not in str(reading)


def test_a_column_has_one_part(read):
    with pytest.raises(InputError, match="two flags name the same column"):
        read("hours,volts\n5,1\n7,2\n", Extras(stresses=["hours"]), time="hours")


def test_a_scheduled_stress_need_not_have_a_column(read):
    assert not read("hours\n5\n7\n", Extras(scheduled="volts"))[1].columns
    rows = read("hours;volts\n5;1,5\n7;\n", Extras(scheduled="volts"))[1]
    assert numbers(rows.table, *[rows.columns["volts"]] * 2) == pytest.approx([1.5, np.nan], nan_ok=True)


def test_withdrawn_survivors_come_with_the_rows(read):
    rows = read("hours,removals,volts\n5,2,1\n7,0,2\n", Extras(stresses=["volts"]))[1]
    assert rows.removals.tolist() == [2, 0]
