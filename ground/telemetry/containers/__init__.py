"""What packets travel in. Each reader takes bytes, cut anywhere, and gives intact packets."""
