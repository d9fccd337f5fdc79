"""Measures each speed target on the installed command. Run it with `script/bench`."""
