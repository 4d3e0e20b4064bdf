"""A journal that gridloop 0.1.0 wrote keeps its meaning."""

import gridloop

# The second point of the starter study at droops of 1 to 10 kW/Hz in 20 steps.
STORED = (
    b'[1,null,[["ok","",{"nadir":49.78989616570894,"energy":0.10337098516469659},{},false,'
    b"-0.010103834291058433],"
    b'["ok","",{"nadir":49.72758781982755,"energy":0.0},{},true,0.06230834588139089]]]\n'
)


def test_a_stored_point_is_not_run_again_and_another_jobs_journal_is_left_alone(tmp_path):
    study, out = gridloop.new_study(tmp_path / "study"), tmp_path / "out"
    other = out / "journal" / "other.jsonl"
    other.parent.mkdir(parents=True)
    other.write_bytes(STORED)
    fresh = gridloop.sweep(study, {"battery.droop": [5, 10]}, out=out, jobs=1)
    assert fresh["passed"].all() and other.read_bytes() == STORED
    (own,) = set(other.parent.glob("*.jsonl")) - {other}
    own.write_bytes(STORED)
    resumed = gridloop.sweep(study, {"battery.droop": [5, 10]}, out=out, jobs=1)
    assert list(resumed["nadir"]) == [*fresh["nadir"][:2], 49.78989616570894, 49.72758781982755]
    assert list(resumed["passed"]) == [True, True, False, True]
