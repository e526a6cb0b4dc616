import threading
import time
from concurrent.futures import ThreadPoolExecutor

from gsvt_app.ui import script_queue
from gsvt_app.ui.script_queue import in_turn


def test_scripts_do_not_overlap_and_a_failed_one_passes_its_turn_on(monkeypatch):
    monkeypatch.setattr(script_queue, "_PATIENCE_SECONDS", 60)
    events = []

    def script(number):
        with in_turn(), in_turn():
            events.append(number)
            time.sleep(0.005)
            events.append(number)
            return 1 / number

    with ThreadPoolExecutor(8) as pool:
        runs = [pool.submit(script, number) for number in range(8)]
    assert isinstance(runs[0].exception(), ZeroDivisionError)
    assert len(events) == 16 and events[::2] == events[1::2]


def test_a_script_that_hangs_does_not_stop_the_others():
    has_begun, may_end = threading.Event(), threading.Event()

    def hang():
        with in_turn():
            has_begun.set()
            may_end.wait(60)

    (thread := threading.Thread(target=hang)).start()
    has_begun.wait()
    with in_turn():
        assert thread.is_alive()
    may_end.set()
    thread.join()
