"""Bytes on ports: framing, packets, the dictionary, MessagePack and signatures."""
