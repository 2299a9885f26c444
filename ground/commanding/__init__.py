"""The ground station's side of commanding: keys, links and delivery."""
