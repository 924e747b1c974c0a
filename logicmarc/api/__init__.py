"""The public functions, a few lines each. The `logicmarc` package exports them."""
