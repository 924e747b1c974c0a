"""Joins the stages. The public names are those that the `logicmarc` package itself exports."""
