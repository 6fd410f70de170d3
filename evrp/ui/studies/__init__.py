"""The What if and Risk pages."""
