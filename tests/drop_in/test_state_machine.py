"""Nothing that is kept outlives what it was made from."""

import pytest
from script_machine import run_scripts


@pytest.mark.parametrize("seed", [1, 2])
def test_after_any_action_the_next_step_is_that_of_a_new_context(seed):
    run_scripts(4, 20, seed)
