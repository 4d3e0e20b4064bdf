"""A value that is set reaches the variants that have what it names."""

import pytest

from gridloop import InputError, Study

DELAY = {"connections.b.u.delay": 0.5}


@pytest.fixture(scope="module")
def study():
    content = {
        "simulation": {"stop": 2, "step": 0.1},
        "components": {"a": {"transfer": "2"}, "b": {"transfer": "3"}},
        "connections": [{"from": "a.y", "to": "b.u"}],
        "inputs": {"a.u": {"steps": [[0, 0.0], [1, 1.0]]}},
        "metrics": {"early": {"kind": "value_at", "at": 1.2, "signal": "b.y"}},
        "variants": {
            "wired": {},
            "open": {"b.u": 1.0, "metrics.early": False},
            "alone": {"components.a": False, "b.u": 1.0},
            "three": {"components.c.transfer": "1", "connections.c.u.from": "b.y"},
        },
    }
    return Study.from_dict(content)


def test_a_connection_is_set_though_another_variant_replaces_it(study):
    assert study.run(variants=["wired"]).values["wired"]["early"] == pytest.approx(6)
    assert study.with_values(DELAY).run(variants=["wired"]).values["wired"]["early"] == 0


def test_a_variant_that_a_value_does_not_reach_is_named(study, caplog):
    study.with_values(DELAY).run(variants=["wired", "open"])
    assert 'not set in variant "open"' in caplog.text and 'variant "wired"' not in caplog.text


@pytest.mark.parametrize(
    ("key", "having", "lacking"),
    [
        ("connections.b.u.delay", "wired", "open"),
        ("connections.c.u.delay", "three", "wired"),
        ("components.a.step", "open", "alone"),
        ("a.u", "open", "alone"),
        ("metrics.early.at", "alone", "open"),
    ],
)
def test_a_value_that_reaches_no_chosen_variant_is_refused(study, key, having, lacking):
    changed = study.with_values({key: 0.5})
    assert changed.case(having).definition != study.case(having).definition
    with pytest.raises(InputError, match=f'variant "{lacking}" does not have.*{having}'):
        changed.run(variants=[lacking])


def test_a_value_that_no_variant_has_a_place_for_is_refused(study):
    with pytest.raises(InputError, match="no connection goes to"):
        study.with_values({"connections.b.v.delay": 0.5})
    with pytest.raises(InputError, match="has removed"):
        study.with_values({"components.a": False, "a.u": 1.0})


def test_such_a_study_is_written_as_it_runs(study):
    again = Study.from_dict(study.with_values(DELAY).to_dict())
    assert again.case("wired").definition.connections["b.u"].delay == 0.5
    assert not again.case("open").definition.connections
