import time

import pytest

from landmark_cover import Cancelled
from landmark_cover.common.compiler.intrinsics import take_ticket
from landmark_cover.common.compiler.threads import on_all_cores
from landmark_cover.common.progress import pulsing


def test_a_cancel_stops_work_that_would_otherwise_never_end():
    done = []

    def work(tickets):
        while (ticket := take_ticket(tickets)) < 10**9:
            done.append(ticket)
            time.sleep(0.001)

    def stop(stage, share):
        if done:
            raise Cancelled(stage)

    with pulsing(stop) as progress:
        progress('counting', 0.0)
        with pytest.raises(Cancelled, match='counting'):
            on_all_cores(work, 10**9)
