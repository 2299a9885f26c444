"""A live view of the cluster, in a terminal."""
