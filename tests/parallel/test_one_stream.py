import numpy as np
import pytest

import refimpl as ri
from refimpl_validation.case import Context
from refimpl_validation.one_stream import measure_each, no_draws
from refimpl_validation.registry import select


def run(context, draws=lambda rng: rng.integers(9, size=3), seed=1):
    def measure(sample, rng):
        return sample + rng.integers(9, size=3)

    rng = np.random.default_rng(seed)
    return measure_each("sums", measure, range(60), context, rng=rng, draws=draws, settings={})


@pytest.mark.parametrize("jobs", [1, 2])
def test_blocks_give_what_a_loop_gives_and_resume(tmp_path, jobs):
    rng, context = np.random.default_rng(1), Context(jobs=jobs, checkpoint=tmp_path)
    looped = [sample + rng.integers(9, size=3) for sample in range(60)]
    np.testing.assert_array_equal(run(context), looped)
    (tmp_path / "sums-60/0000/0000001.npz").unlink()
    np.testing.assert_array_equal(run(context), looped)
    with pytest.raises(ri.RefimplError, match="differs in stream"):
        run(context, seed=2)


def test_undeclared_draws_are_found():
    with pytest.raises(ValueError, match="other draws than it declares"):
        run(Context(), no_draws)


@pytest.mark.parametrize("name", ["kernel.size/ar-local-linear-fixed", "sup-f-size-1vs2"])
def test_a_simulation_obeys_jobs_and_checkpoint(tmp_path, name):
    (case,) = select([name])
    pooled = case.run(Context(jobs=2, checkpoint=tmp_path))
    assert list(tmp_path.glob("*/0000/*.npz"))
    assert pooled.message == case.run(Context()).message
    with pytest.raises(ri.RefimplError, match="jobs"):
        case.run(Context(jobs=0))
