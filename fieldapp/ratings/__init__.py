"""Modules rated at STC from I-V curves: reference modules, measurements and their results."""
