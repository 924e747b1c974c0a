"""The local page and the JSON route of `logicmarc serve`. docs/serve.md describes both."""
