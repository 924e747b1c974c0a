"""The forms that records come in, a folder each. `registry` lists them."""
