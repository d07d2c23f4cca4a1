import multiprocessing
import pickle
import signal
import threading

import pytest

import phonetree

# No search closes this one's gap soon.
HARD = phonetree.generate("butterfly", 10)


def test_ctrl_c_returns_the_best_so_far():
    seen = []

    def interrupt_once(progress):
        seen.append(progress)
        if len(seen) == 1:
            signal.raise_signal(signal.SIGINT)

    with pytest.warns(phonetree.Note, match="interrupted"):
        answer = phonetree.solve(HARD, algorithm="exact", progress=interrupt_once)
    assert seen[0].lower_bound <= answer.lower_bound < answer.rounds <= seen[0].time
    assert phonetree.check(HARD, answer).rounds == answer.rounds


def test_another_thread_runs_during_the_search():
    # Only that thread can end this search.
    timer = threading.Timer(0.5, signal.raise_signal, [signal.SIGINT])
    timer.start()
    with pytest.warns(phonetree.Note, match="interrupted"):
        assert not phonetree.solve(HARD, algorithm="exact").optimal


def test_ctrl_c_raises_while_there_is_no_schedule():
    torus = phonetree.generate("torus", 80, 80)
    threading.Timer(0.5, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        phonetree.solve(torus, model="message-passing", task="gossip")


def test_progress_and_the_answer_are_in_the_links_unit_whatever_the_tick():
    seen = []
    edges = [(0, 1, 0.25), (1, 2, 0.25), (2, 3, 0.5), (0, 3, 999999999)]
    with pytest.warns(phonetree.Note, match="left out 1 link"):
        answer = phonetree.solve(edges, busy=0.25, delay="weight", progress=seen.append)
    assert (answer.time, answer.optimal, seen[-1].time) == (1, True, 1)
    assert pickle.loads(pickle.dumps(answer)).calls == answer.calls


def test_an_error_in_the_callback_ends_the_search():
    with pytest.raises(ZeroDivisionError):
        phonetree.solve(HARD, algorithm="exact", progress=lambda _: 1 / 0)


def test_the_bar_clears_itself(capsys):
    phonetree.solve(HARD, time_limit=1, progress=True)
    shown = capsys.readouterr().err.split("\r")
    assert "] best" in shown[-3] and shown[-2].isspace() and shown[-1] == ""


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_threads_and_processes_change_nothing():
    network = phonetree.generate("torus", 5, 6)
    calls = phonetree.solve(network, threads=1).calls
    assert phonetree.solve(network, threads=3).calls == calls
    with multiprocessing.Pool(1) as pool:
        assert pool.apply(phonetree.solve, [network]).calls == calls
