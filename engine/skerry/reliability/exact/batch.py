"""The cells of the exact method that are dispatched together, one in each lane."""

import numpy as np

AT_ONCE = 64

BATCH = np.dtype(
    [(name, "f8", AT_ONCE) for name in ("losing", "state")]
    + [(name, "u4", AT_ONCE) for name in ("state_index", "level", "place", "starting")]
)
"""What the lanes need besides the dispatch rule's records. A cell's probability is its lane's weight in the ledger."""
