"""Records as facts: what the readers make and the engines take."""
