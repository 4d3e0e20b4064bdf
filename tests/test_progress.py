from datetime import timedelta

from gridloop.progress import Pace, shows_progress


def test_the_time_left_counts_only_the_work_of_this_call():
    pace = Pace()
    assert pace.left(0.5, now=100) is None
    assert pace.left(0.6, now=110) == timedelta(seconds=40)
    assert pace.left(0.1, now=200) is None  # the next variant
    assert pace.left(0.4, now=203) == timedelta(seconds=6)


def test_a_script_gets_no_callback_but_its_own():
    @shows_progress("Working")
    def work(*, progress=None):
        return progress

    assert work() is None
    assert work(progress=print) is print
