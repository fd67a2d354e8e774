from django.dispatch import Signal

records_arrived = Signal()
"""Sent with `turbine` and `records`, inside the transaction that stores those records."""
