import signal
import time

import pytest

from bdc_capacity.runner import interrupt


@pytest.fixture(autouse=True)
def handlers(monkeypatch):
    monkeypatch.setattr(interrupt, "REPEAT_SECONDS", 1)
    usual = {each: signal.getsignal(each) for each in (signal.SIGINT, signal.SIGALRM)}
    yield
    signal.alarm(0)
    for number, handler in usual.items():
        signal.signal(number, handler)


def test_a_lost_interrupt_comes_again_until_it_is_heeded():
    interrupt.insist()
    with pytest.raises(KeyboardInterrupt):
        signal.raise_signal(signal.SIGINT)
    with pytest.raises(KeyboardInterrupt):
        time.sleep(60)
    interrupt.heed()
    assert signal.alarm(0) == 0


def test_a_process_that_ignores_interrupts_goes_on_ignoring_them():
    interrupt.ignore()
    interrupt.insist()
    assert signal.getsignal(signal.SIGINT) == signal.SIG_IGN
