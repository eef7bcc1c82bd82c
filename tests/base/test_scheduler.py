import threading

import pytest

from kcomp.base import limits, scheduler, stats, threads
from kcomp.base.errors import MemoryLimitError
from kcomp.base.scheduler import Engine, GaveUpError, finished, race


def working(turns, result, steps=10):
    for _ in range(turns):
        yield steps
    if isinstance(result, Exception):
        raise result
    return result


def test_the_first_engine_to_finish_wins_and_the_others_are_stopped():
    slow = Engine("slow", working(100, "late"))
    with stats.gathered() as run:
        assert finished(race(slow, Engine("quick", working(5, "early")))) == "early"
    assert run.engines == {"slow": {"steps": 60, "outcome": "stopped"}, "quick": {"steps": 50, "outcome": "finished"}}
    assert next(slow.work, "closed") == "closed"


@pytest.mark.parametrize(("share", "head_start", "steps"), [(0.5, 0, 500), (3, 0, 3000), (1, 200, 1200), (0, 0, 0)])
def test_an_engine_gets_its_share_of_the_leaders_steps(share, head_start, steps):
    follower = Engine("follower", working(1000, None), share, head_start=head_start)
    finished(race(Engine("leader", working(100, None)), follower))
    assert follower.steps == steps


def test_a_long_turn_comes_off_the_next_ones():
    follower = Engine("follower", working(1000, None, steps=400))
    finished(race(Engine("leader", working(100, None)), follower))
    assert follower.steps == 1200


def test_the_next_engine_leads_when_one_gives_up():
    def engines():
        yield Engine("too large", scheduler.while_it_fits(working(3, MemoryLimitError("full"))))
        yield Engine("too slow", working(99, "late"), 0, gives_up=lambda own: own.steps > 50)

    assert finished(race(*engines(), Engine("last", working(200, "at last"), 0))) == "at last"
    with pytest.raises(GaveUpError):
        finished(race(*engines()))


def test_an_error_in_any_engine_ends_the_race():
    with pytest.raises(ZeroDivisionError):
        finished(race(Engine("leader", working(99, None)), Engine("faulty", working(2, ZeroDivisionError()))))


def test_engines_share_the_memory():
    seen = {}

    def looking(name):
        for _ in range(2):
            seen[name] = scheduler.available_memory()
            yield 1

    with limits.limited(None, "4G"):
        finished(race(Engine("leader", looking("leader")), Engine("other", looking("other"), memory=0.25)))
        whole = scheduler.available_memory()
    assert (seen["leader"], seen["other"]) == pytest.approx((0.75 * whole, 0.25 * whole), rel=0.01)


def test_threads_end_with_their_block_and_pass_on_their_errors():
    stop, before = threading.Event(), threading.active_count()
    with pytest.raises(ZeroDivisionError), threads.in_background([lambda _: stop.wait(), lambda _: 1 / 0], stop.set):
        pass
    with pytest.raises(ZeroDivisionError):
        threads.together([lambda: None, lambda: 1 / 0])
    assert threading.active_count() == before


def test_a_background_thread_rests_while_its_core_is_lent():
    stop, turns, seen = threading.Event(), [0], []

    def count_turns(wait_for_core):
        while not stop.wait(0.001):
            wait_for_core()
            turns[0] += 1

    def borrow():
        before = turns[0]
        stop.wait(0.1)
        seen.append(turns[0] - before)

    with threads.in_background([count_turns], stop.set):
        threads.together([lambda: None, borrow])
        threads.together([borrow, lambda: None])
    assert seen[0] <= 1 < seen[1]
