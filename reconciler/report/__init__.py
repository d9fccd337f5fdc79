"""Plans, results and findings in the formats that people and programs read."""
