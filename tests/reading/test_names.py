"""A heading is matched against topics, which are data."""

import pytest

from censorcore.reading import names


@pytest.mark.parametrize(
    ("heading", "role", "counted", "side"),
    [
        ("FailureTime [h]", "time", "", ""),
        ("N (cycles)", "time", "", ""),
        ("Time stamp", "", "", ""),
        ("is_censored", "censored", "", ""),
        ("Censored (left)", "left", "", ""),
        ("No. of units", "count", "at_risk", ""),
        ("No. failed", "", "failures", ""),
        ("Test frequency", "", "", ""),
        ("Weight (kg)", "", "", ""),
        ("Age at entry", "", "", "entry"),
        ("Entry fee", "", "", ""),
        ("Last seen", "", "", "lower"),
    ],
)
def test_what_a_heading_proposes(heading, role, counted, side):
    assert (names.role(heading), names.counted(heading), names.side(heading)) == (role, counted, side)


def test_a_remark_tells_of_survival_and_a_count_of_failures_does_not():
    assert all(names.says(text, "survival") for text in ("no failure", "Run-out", "unbroken", "(still running)"))
    assert not any(names.says(text, "survival") for text in ("No. failed", "bypass", "broke"))
