"""The sizes that this bound accepts, and the memory that it takes."""

from bdc_capacity.errors import require
from bdc_capacity.proof.limits import require_d

MAX_BLOCK, MAX_OUTPUTS, MAX_STATES = 30, 18, 4096


def require_block(d: float, block: int, outputs: int, states: int, effort: float) -> None:
    require_d(d)
    require(0 <= effort <= 1e15, f"effort must be from 0 to 1e15, not {effort:g}")
    require(3 <= block <= MAX_BLOCK, f"block must be from 3 to {MAX_BLOCK}, not {block}")
    require(1 <= outputs <= MAX_OUTPUTS, f"outputs must be from 1 to {MAX_OUTPUTS}, not {outputs}")
    require(1 <= states <= MAX_STATES, f"a source may have up to {MAX_STATES} states, not {states}")


def block_memory_mb(block: int, outputs: int, states: int) -> float:
    tables = 2**outputs + 2 ** (block // 2 + 1)
    return 1500 + (60 * 2**block + 250 * states**2 + 48 * states * tables) / 1e6
