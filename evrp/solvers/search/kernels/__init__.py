"""The compiled part of the search: small functions over the arrays in `state`."""
