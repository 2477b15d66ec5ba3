"""Clamp-pair walks: their records, guidance, sheets and results."""
