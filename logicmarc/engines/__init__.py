"""Engines run a plan over batches of facts. They know no cataloguing."""
