import logging

from samples import HALL

from landmark_cover import Settings, plan


def test_the_trace_gives_each_step_with_its_time_and_its_robots(caplog):
    plan(HALL)  # the warm-up has a trace too
    with caplog.at_level(logging.DEBUG, 'landmark_cover.trace'):
        result = plan(HALL, Settings(sensing_radius=4))
    seconds, robots, steps, _ = zip(*(record.args for record in caplog.records), strict=True)
    assert (steps[0], steps[-1]) == ('greedy cover', 'choose relays')
    assert robots[-1] == len(result.nodes)
    assert list(seconds) == sorted(seconds)
