"""Matching, comparing, planning and applying, for any driver."""
