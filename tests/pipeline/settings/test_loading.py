from functools import reduce

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bondpremia import InputError
from bondpremia_pipeline.settings.loading import fields, load_settings
from bondpremia_pipeline.settings.yaml_text import parse_yaml, read_yaml


@pytest.fixture
def load(tmp_path):
    def from_text(text, **overrides):
        (tmp_path / "params.yaml").write_bytes(text if isinstance(text, bytes) else text.encode())
        return load_settings(tmp_path, {key.replace("__", "."): value for key, value in overrides.items()})

    return from_text


def test_each_layer_overrides_the_one_before(load):
    assert load("").metropolis.draws == 60_000
    assert load("profile: quick\nmetropolis: {draws: null}").metropolis.draws == 3000
    assert load("profile: quick\nmetropolis: {draws: 77}").metropolis.draws == 77
    assert load("metropolis: {draws: 77}", metropolis__draws="88").metropolis.draws == 88
    assert load("nuts: {draws: 77}", nuts__draws="null", profile="quick").nuts.draws == 200


def test_the_paper_profile_takes_700000_draws(load):
    metropolis = load("profile: paper").metropolis
    assert metropolis.draws * metropolis.chains == 700_000


@pytest.mark.parametrize("profile", ["quick", "default", "paper"])
def test_the_checkouts_params_file_is_the_packages_defaults(checkout, tmp_path, profile):
    assert load_settings(checkout, {"profile": profile}) == load_settings(tmp_path, {"profile": profile})


def test_the_checkouts_params_file_names_every_setting(checkout):
    params = read_yaml(checkout / "params.yaml")
    for key, *_ in fields():
        *sections, name = key.split(".")
        assert name in reduce(dict.get, sections, params), key


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_as_windows_saves_it(load, encoding):
    text = (
        "# café\r\nfixed:\r\n  sigma_tax: 1e-3\r\ndata:\r\n  mirror: C:\\données\\new\r\nsample:\r\n  start: 1975:2\r\n"
    )
    settings = load(text.encode(encoding))
    assert settings.fixed == {"sigma_tax": 0.001}
    assert (settings.data.mirror, settings.sample.start) == ("C:\\données\\new", "1975Q2")


def test_set_reads_text_by_the_settings_own_type(load):
    settings = load(
        "",
        data__mirror="2020 #1",
        data__per_capita="true",
        data__missing_quarters="[1980Q2, 1980Q3]",
        priors__habit__mean="7e-1",
        measurement_error="{tax: sigma_tax}",
        measurement_error__inflation="0.2",
    )
    assert (settings.data.mirror, settings.data.per_capita) == ("2020 #1", True)
    assert settings.data.missing_quarters == ("1980Q2", "1980Q3")
    assert settings.priors["habit"].mean == 0.7
    assert settings.measurement_error == {"tax": "sigma_tax", "inflation": 0.2}


def test_set_changes_one_use_of_an_alias(load):
    settings = load("nuts: &same {chains: 3}\nmetropolis: *same", nuts__chains="5")
    assert (settings.nuts.chains, settings.metropolis.chains) == (5, 3)


BOMB = "a0: &a0 [x, x, x, x, x, x, x, x, x]\n" + "".join(f"a{k + 1}: &a{k + 1} [{f'*a{k}, ' * 9}]\n" for k in range(12))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("pricng: calvo", "Unknown setting 'pricng'. Did you mean 'pricing'"),
        ("pricng:", "Unknown setting 'pricng'"),
        ("nuts: {drawz: 50}", "Did you mean 'nuts.draws'"),
        ("priors: {habit: {meen: 0.5}}", "Did you mean 'priors.habit.mean'"),
        ("target_accept: 0.9", "Did you mean 'nuts.target_accept'"),
        ("habit: 0.8", "use 'fixed.habit'"),
        ("pricing: exact", "'published' or 'calvo'"),
        ("profile: fast", "'quick', 'default' or 'paper'"),
        ("nuts: 5", "should hold further keys"),
        ("nuts: {draws: 1e12}", "less than or equal to 1000000"),
        ("seed: true", "true and false are not values"),
        ("fixed: {habit: true}", "true and false are not values"),
        ("fixed: {habit: .nan}", "fixed.habit"),
        ("fixed:\n  habit: 0,8", "'fixed.habit' is '0,8'"),
        ("seed: 1\nseed: 2", "line 2: 'seed' appears twice"),
        ("nuts:\n\tdraws: 50", "line 2: .*Indent with spaces"),
        ("just text", "key: value"),
        ("seed: !!python/object/apply:os.getpid []", "line 1"),
        ("format_version: 99", "Upgrade bondpremia"),
        ("seed: " + "[" * 5000, "levels of nesting"),
        ("seed: &loop [*loop]", "aliases are written out"),
        (BOMB, "aliases are written out"),
        ("a: &a 1\nb: [" + "*a, " * 300 + "]", "200 aliases"),
        ("#" * 300_000, "larger than"),
    ],
    ids=lambda value: value[:24],
)
def test_a_mistake_gets_its_cause_and_cure(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


@given(st.floats(allow_nan=False, allow_infinity=False), st.sampled_from(["{!r}", "{:.17e}", "{:.17E}"]))
def test_any_number_is_read_as_that_number(value, spelling):
    assert parse_yaml(spelling.format(value), "test") == value


@given(st.text("ab:-[]{}&*!|>'\"#,?.<01e \n\t", max_size=40))
def test_any_text_is_read_or_refused_with_a_message(text):
    try:
        assert isinstance(parse_yaml(text, "test"), dict | list | str | int | float | None)
    except InputError as error:
        assert str(error).startswith("test")
