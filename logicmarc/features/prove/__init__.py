"""How checks relate on every possible record. `solver/` proves what cannot be; `search/` finds what can."""
