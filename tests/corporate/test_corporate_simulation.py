"""The simulation of single parts against the exact chain."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from relcore import InputError
from relcore.corporate import MODES, GrowingNetwork, Logarithmic, Network


class PicklingExecutor(ThreadPoolExecutor):
    def submit(self, *job):
        return super().submit(*pickle.loads(pickle.dumps(job)))


@pytest.mark.parametrize("mode", MODES)
def test_fixed_networks(mode):
    network = Network([3, 2], fail=[0.7, 0.2], repair=[0.6, 0.3], mode=mode)
    runs = network.simulate(1000, samples=40_000, seed=1)
    assert all(runs.survival(tick).distance(network.survival(tick)) < 4.5 for tick in (1, 3, 10))
    assert runs.failure(3).distance(network.failure(3)) < 4.5
    assert runs.mean_lifetime().distance(network.mean_lifetime()) < 4.5


@pytest.mark.parametrize("mode", MODES)
def test_growing_networks(mode):
    laws = [Logarithmic(1.5, start=2), lambda t: 1 + 2 * (t // 3)]
    network = GrowingNetwork(laws, fail=[0.4, 0.3], repair=0.7, mode=mode)
    runs = network.simulate(30, samples=40_000, seed=2)
    assert all(runs.survival(tick).distance(network.survival(tick)) < 4.5 for tick in (2, 3, 30))


def test_the_result_depends_on_the_seed_alone():
    network = GrowingNetwork(lambda t: 2, fail=0.3, repair=0.5)

    def mean(**how):
        return network.simulate(10_000, samples=3000, **how).mean_lifetime()

    with PicklingExecutor(2) as executor:
        assert mean(seed=5, workers=1) == mean(seed=5, workers=2) == mean(seed=5, executor=executor)
    assert mean(seed=5) != mean(seed=6)


def test_histories_end_at_the_first_failure():
    network = Network([2, 3], fail=0.3, repair=0.5)
    histories = network.histories(20, samples=2000, seed=3)
    assert (histories[:, 0] == [2, 3]).all()
    fewest = histories.min(axis=2)
    assert np.array_equal(fewest[:, 1:] == -1, fewest[:, :-1] <= 0)
    assert (fewest[:, -1] > 0).mean() == network.simulate(20, samples=2000, seed=3).survival(
        20
    ).value


def test_refusals():
    network = Network([4], fail=0.2, repair=0.5)
    with pytest.raises(InputError, match="outlived"):
        network.simulate(5, seed=1).mean_lifetime()
    with pytest.raises(InputError, match="from 0 to 5"):
        network.simulate(5, seed=1).survival(6)
    with pytest.raises(InputError, match="shorten the horizon"):
        network.simulate(1e12)
    with pytest.raises(InputError, match="ask for fewer"):
        network.histories(1e6, samples=1000)
