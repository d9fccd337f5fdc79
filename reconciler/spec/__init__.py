"""From YAML files to validated accounts, with the source of every value."""
