"""The vector kernel that weighs the edges while an output distribution is fitted to any channel."""

import numpy as np
import pytest
from any_channel_truth import random_channel

from bdc_capacity.channels.searches.opponent import Flows, _weigh
from bdc_capacity.proof.general.graph import BATCH, by_window, steps_of
from bdc_capacity.proof.general.search.windows import list_windows


@pytest.mark.parametrize(("inputs", "outputs", "r"), [(2, 2, 0), (2, 3, 1), (3, 2, 2)])
def test_weights_and_flows_match_their_plain_twin(inputs, outputs, r):
    strings, rng = random_channel(r, inputs, outputs).strings(), np.random.default_rng(r)
    identity = np.array([[*range(inputs), *range(outputs)]])
    steps = steps_of(strings, windows := list_windows(strings, identity, 4), r)
    far = windows.symbols[:, 0]
    scores = 5 * rng.normal(size=(len(far), inputs, outputs**r))
    f = rng.normal(size=scores[:, 0].shape)

    logs, flows = np.empty_like(scores), np.zeros((2, *f.shape))
    for state, u, q in np.ndindex(scores.shape):
        targets, probabilities = (x[far[state], q] for x in (steps.targets, steps.chances))
        after = windows.successors[state, u], targets
        logs[state, u, q] = scores[state, u, q] + probabilities @ f[after] - f[state, q]
        flows[0, state, q] += 2 ** (logs[state, u, q] - 3)
        np.add.at(flows[1], after, 2 ** (logs[state, u, q] - 3) * probabilities)

    scores, scratch = by_window(windows, scores), np.zeros((3, outputs**r, BATCH))
    found = Flows(0 * scores, np.zeros(f.T.shape), np.zeros(f.size), np.full(BATCH, -np.inf))
    _weigh(steps, scores, f.T.ravel(), 3.0, scratch, found)
    assert found.tops.max() == pytest.approx(logs.max() - 3)
    np.testing.assert_allclose(found.edges.transpose(2, 0, 1), 2 ** (logs - 3), rtol=1e-10)
    np.testing.assert_allclose(found.out, flows[0].T, rtol=1e-10)
    np.testing.assert_allclose(found.into, flows[1].T.ravel(), rtol=1e-10)
