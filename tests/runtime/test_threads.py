import _thread
import signal
import threading

import pytest

from semicomp_core.runtime.threads import Work


def test_ctrl_c_is_noticed_by_a_wait_that_it_cannot_wake(request):
    """`interrupt_main` only leaves word, which is all that Ctrl+C does on Windows."""
    # A shell starts its background jobs with Ctrl+C ignored.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    work, never, ran_out = Work(workers=1), threading.Event(), []

    def long_chain(_):
        never.wait(0.3)
        _thread.interrupt_main()
        for _ in range(3000):
            work.advance()
            never.wait(0.01)
        ran_out.append(True)

    with pytest.raises(KeyboardInterrupt):
        work.map(long_chain, [1])
    assert not ran_out
