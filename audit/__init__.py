"""Audit population projection workbooks."""
