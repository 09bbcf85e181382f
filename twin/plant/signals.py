"""What a machine can say about itself."""

from typing import Literal

StationState = Literal["idle", "busy", "setup", "down", "unknown"]


Counter = Literal["good", "scrap"]
