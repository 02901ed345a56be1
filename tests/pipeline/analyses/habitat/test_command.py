import json

import pytest

from bondpremia.errors import BondpremiaWarning


def result(cli, *arguments):
    code, out, _ = cli("habitat", "--json", *arguments)
    assert code == 0
    return json.loads(out)


def test_json_has_the_loss_and_the_slopes(cli):
    found = result(cli)
    assert found["loss"] == pytest.approx(7.995210e-4, rel=1e-4)
    assert [found["fama_bliss"][n] for n in ("2", "10", "20")] == pytest.approx(
        [-0.253223, -0.248875, -0.244819], rel=1e-4
    )


@pytest.mark.parametrize(
    ("arguments", "loss"),
    [
        ("--case general", 88.02769),
        ("--set a=0", 9.259259),
        ("--set qe_on_slump=1 --set m_eta=8 --set m_beta=5 --set m_q=4", 7.180728),
        ("--policy gap-closing-rate", 0.026373),
        ("--policy optimal-rate", 0.025300),
        ("--policy separation --set B=1", 0.225296),
        ("--policy gap-closing-qe", 13.07050),
        ("--policy optimal-qe --set psi_q=0.05", 11.44609),
    ],
)
def test_cases_parameters_and_policies(cli, arguments, loss):
    assert 1e4 * result(cli, *arguments.split())["loss"] == pytest.approx(loss, rel=1e-4)


def test_an_indeterminate_peg_is_flagged(cli, recwarn):
    code, out, err = cli("habitat", "--json", "--set", "f_x=0", "--set", "chi_iv=0.25", "--set", "chi_bar=0.25")
    assert code == 0 and json.loads(out)["determinate"] is False
    assert "indeterminate" in err + "".join(str(w.message) for w in recwarn if w.category is BondpremiaWarning)


def test_tables_are_the_default(cli):
    code, out, _ = cli("habitat")
    assert code == 0
    assert "0.000799521" in out and "-0.2489" in out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--case general --set f_pi=0.5", "indeterminate"),
        ("--set chi_ib=-20", "last risk aversion reached"),
        ("--set chi_qb=-100 --set B=5", "loss is infinite"),
        ("--set aa=1", "Did you mean 'a'"),
        ("--case sticky", "Unknown case"),
        ("--policy commitment", "psi_i"),
        ("--case general --policy optimal-qe", "rigid case"),
    ],
)
def test_a_failure_prints_no_number(cli, arguments, message):
    code, out, err = cli("habitat", "--json", *arguments.split())
    assert (code, out) == (2, "")
    assert message in err
