"""Thin tasks: each takes a claimed job, calls `estimation` and stores the outcome.

Every module here is loaded when a worker starts, so heavy imports belong inside the tasks.
"""
