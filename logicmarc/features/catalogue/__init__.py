"""Looks checks up, for `logicmarc rules`."""
