"""HMAC-SHA256 (RFC 2104), cut to 128 bits. MicroPython has the hash but not the construction."""

import hashlib

from flight.compat import Final

KEY_SIZE: Final = 32
SIGNATURE_SIZE: Final = 16
_BLOCK_SIZE: Final = 64
_sha256: Final = hashlib.sha256


class Signer:
    def __init__(self, key: bytes) -> None:
        if len(key) != KEY_SIZE:
            raise ValueError(f"a key has {KEY_SIZE} bytes, not {len(key)}")
        block = key + bytes(_BLOCK_SIZE - KEY_SIZE)
        self._inner = bytes([byte ^ 0x36 for byte in block])
        self._outer = bytes([byte ^ 0x5C for byte in block])

    def sign(self, message: bytes) -> bytes:
        inner = _sha256(self._inner + message).digest()
        return _sha256(self._outer + inner).digest()[:SIGNATURE_SIZE]

    def verify(self, message: bytes, signature: bytes) -> bool:
        """Looks at every byte, so the time taken does not tell how much of a forgery was right."""
        if len(signature) != SIGNATURE_SIZE:
            return False
        expected = self.sign(message)
        difference = 0
        for index in range(SIGNATURE_SIZE):
            difference |= expected[index] ^ signature[index]
        return difference == 0
