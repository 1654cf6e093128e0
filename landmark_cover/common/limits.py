"""The sizes past which input is refused, before memory is spent on it."""

MAX_CELLS = 100_000_000
MAX_VERTICES = 2_000_000
MAX_NESTING = 32
MAX_SENSORS = 20_000
MAX_TEXT_BYTES = 256 * 2**20
MAX_COORDINATE = 1e9
MIN_EXTENT = 1e-2
MAX_EXTENT = 1e6
