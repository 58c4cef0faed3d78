"""The check of one table, as the report takes it."""

from censorcore.checking.paper import Paper, Part, check_paper
from censorcore.checking.roles.table import Table, read_tables


def as_paper(check, name="t.csv"):
    return Paper("table", [Part(Table(check.layout.rows), check)], "censorcore check", f'table = "{name}"')


def check(path, settings, options=None):
    return check_paper(path, settings, options).only


def read_table(path, settings):
    return read_tables(path, settings)[0]
