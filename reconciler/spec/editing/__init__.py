"""Changing specs in place: text is spliced, never dumped anew, so all else stays as typed."""
