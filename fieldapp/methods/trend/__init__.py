"""The corrected performance ratio of a plant over time, from its logger.

samples -> intervals -> ratio -> screening -> fit (with noise) -> patterns; `analysis` runs them.
"""
