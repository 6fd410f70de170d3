"""The world without a network: coasts, borders, rivers and towns."""
