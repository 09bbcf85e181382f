"""What a machine can say about itself."""

from typing import Literal

StationState = Literal["idle", "busy", "setup", "down", "unknown"]
"""What a machine says that it is doing. `unknown` means that its feed is silent or broken."""

Counter = Literal["good", "scrap"]
"""The piece counters that a machine may have."""
