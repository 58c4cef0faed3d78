"""Descriptions, drafts, and the choice among several tables."""

import json
import tomllib

import pytest
from reports import check, read_table

import censorcore as cc
from censorcore.checking import description
from censorcore.checking.document.whole import entries
from censorcore.checking.paper import check_paper, drafted_paper
from censorcore.checking.roles.reader import read_layout
from censorcore.checking.settings import Settings
from censorcore.cli import main

TABLE = 'Tamanho,CS,Est.,Viés,MSE,"Odd ""one"""\n20,1,EMV,0.11,0.25,1.25\n20,2,EMV,0.12,0.26,1.35\n'
SAID = """table = "t.csv"
cdf = "1 - exp(-theta*x)"
truth = "theta=2"
reps = "20000/n"
[labels]
Tamanho = { design = "n" }
EMV = { method = "mps" }
Vies = { measure = "relative_bias", percent = true }
'Odd "one"' = { ignore = true }
[schemes]
1 = "0*9, 10"
"""


def test_a_description_overrides_the_reading(tmp_path):
    (tmp_path / "t.csv").write_text(TABLE, encoding="utf-8")
    said = description.parse(SAID, tmp_path)
    layout = read_layout(read_table(said.table, said.settings), said.settings)
    first = layout.cells[0]
    assert (first.measure, first.scale, first.stopped) == ("relative bias", 100, "")
    assert first.facts == {"n": "20", "removals": "0*9, 10", "method": "mps", "reps": "1000"}
    assert [bool(cell.stopped) for cell in layout.cells] == [False, False, True, True] and layout.unknown == ["2"]
    assert [digits for digits, _ in layout.ignored] == ["1.25", "1.35"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("rep = 100", "key 'rep' is unknown .did you mean 'reps'"),
        ("n = 'ten'", "n must be a number"),
        ("method = 'mpss'", "method 'mpss' is unknown .did you mean 'mps'"),
        ("reps = 'n +'", "is not a formula in n"),
        ("[labels]\nEQM = { measure = 'mes' }", "\"EQM\", the measure 'mes' is unknown .did you mean 'ms?e"),
        ("[labels]\nEQM = { mesure = 'mse' }", "\"EQM\", the key 'mesure' is unknown .did you mean 'measure'"),
        ("[labels]\nEQM = 'mse'", '"EQM" must be like'),
        ("[labels]\nB = { parameter = 'shap' }", "\"B\", the parameter 'shap' is unknown .did you mean 'shape'"),
        ("[labels]\nB = { loss = 'linx(2)' }", '"B", .*loss'),
        ("[labels]\nreps = 100", "move it above"),
        ("[models]\nW = 'weibul'", "\"W\", the family 'weibul' is unknown .did you mean 'weibull'"),
        ("Par. 1 = 2 2", "not TOML"),
    ],
)
def test_a_mistake_is_reported_with_its_key(text, message):
    with pytest.raises(cc.InputError, match=message):
        _ = description.parse(f"family = 'weibull'\n{text}").settings


def test_a_draft_asks_once_and_repeats_the_check(tmp_path):
    (table := tmp_path / "t.csv").write_text(
        'n,Method,Bias,MSE\n20,MLE,0.11,0.25\n20,"My ""own""",0.5,0.2\n40,MLE,0.05,0.9\n40,"My ""own""",0.1,0.2\n'
    )
    (folder := tmp_path / "drafts").mkdir()
    settings = Settings(cdf="1 - exp(-theta*x)", truth="theta=2", reps=500, our_reps=500)
    text = drafted_paper(table, settings, {}, folder)
    assert text.count('\n# "My \\"own\\"" = ') == 1
    assert tomllib.loads(text)["table"] == "../t.csv" and '\n# MLE = { method = "ml" }' in text
    first = check_paper(table, settings)
    for said in (description.parse(text, folder), description.parse(first.description, tmp_path)):
        assert entries(check_paper(said.table, said.settings)) == entries(first)
    answered = description.parse(
        text.replace('# "My', '"My').replace('own\\"" = { method = "ml"', 'own\\"" = { method = "mps"'), folder
    )
    assert not any(cell.stopped for cell in check(answered.table, answered.settings).layout.cells)


def test_the_command_lists_tables_drafts_one_and_runs_the_draft(tmp_path, monkeypatch, capsys):
    one = r"\begin{table}\caption{%s}\begin{tabular}{lr} n & %s \\ 20 & %s \end{tabular}\end{table}"
    (tmp_path / "paper.tex").write_text(one % ("Biases", "Bias", "0.11") + one % ("Errors", "MSE", "0.25"))
    monkeypatch.chdir(tmp_path)
    with pytest.raises(cc.InputError, match=r"choose from:\n  1: Biases\n  2: Errors"):
        check_paper(tmp_path / "paper.tex", Settings(number="3"))
    main(["check", "paper.tex", "--number", "2", "--draft", "d.toml"])
    assert sorted(path.name for path in tmp_path.iterdir()) == ["d.toml", "paper.tex"]
    for flags, printed in ([], "0.25"), (["--number", "1"], "0.11"):
        capsys.readouterr()
        main(["check", "d.toml", "--json", *flags])
        assert [entry["printed"] for entry in json.loads(capsys.readouterr().out)] == [printed]
