"""Bytes to values and back: tables, numbers, dates, images, drawings and documents."""
