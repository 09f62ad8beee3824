"""Commands for maintainers, run from the root of the checkout as `python -m tools.NAME`."""
