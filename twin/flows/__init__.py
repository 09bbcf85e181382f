"""How work moves through a plant: carried by workers, or queued at stations."""
