"""Bytes on ports: framing, packets, the dictionary, authentication and the crosslink."""
