import numpy as np
import pytest

from fgrec.errors import ModelError
from fgrec.training import descent


def fit(checkpoint, *, width=3, stop_at=None):
    def batches(step):
        if step == stop_at:
            raise KeyboardInterrupt
        return [np.random.default_rng(step).normal(size=(16, width)).astype(np.float32)]

    def loss(weights, x):
        return ((x @ weights["map.w"] + weights["map.b"] - (2 * x + 1)) ** 2).mean()

    fresh = {"map.w": np.zeros((width, width), np.float32), "map.b": np.zeros(width, np.float32)}
    return descent.descend(fresh, loss, batches, steps=120, rate=0.15, decay=0, checkpoint=checkpoint)


def test_an_interrupted_run_resumes_to_the_same_weights(tmp_path, monkeypatch):
    unbroken = fit(tmp_path / "unbroken.npz")
    np.testing.assert_allclose(unbroken["map.w"], 2 * np.eye(3), atol=0.05)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(descent, "_CHECKPOINT_SECONDS", -1)
        fit(tmp_path / "broken.npz", stop_at=7)
    resumed = fit(tmp_path / "broken.npz", stop_at=3)
    for name, array in unbroken.items():
        np.testing.assert_array_equal(resumed[name], array)

    with pytest.raises(ModelError, match=r"broken\.npz.*another recipe"):
        fit(tmp_path / "broken.npz", width=4)
