"""The clamp-pair walk: from simultaneous readings on pairs of units to a verdict on each."""
