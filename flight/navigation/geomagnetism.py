"""Earth's field from the coefficients that the ground gives, one order at a time.

With (s, t, u) the direction of the place, each term of the potential is a power of the radius,
times a derivative of a Legendre polynomial in u, times a part of (s + i·t)ᵐ. No pole is singular.
"""

from flight.compat import Final, Iterator, Vec3
from flight.maths.vector import ZERO, norm, scale

_REFERENCE_RADIUS: Final = 6371200.0  # m


class FieldModel:
    """`orders[m]` holds the unnormalised g and h of each degree from max(m, 1), in nT."""

    def __init__(self, orders: list[list[float]]) -> None:
        self._orders = orders
        self.field = ZERO  # T, in ITRF, once `evaluate` has ended

    def evaluate(self, r_itrf: Vec3) -> Iterator[None]:
        radius, degree = norm(r_itrf), len(self._orders) - 1
        s, t, u = scale(r_itrf, 1.0 / radius)
        ratio = _REFERENCE_RADIUS / radius
        powers, cosines, sines, diagonal = [ratio * ratio], [1.0], [0.0], [1.0]
        for m in range(degree):
            powers.append(powers[m] * ratio)
            cosines.append(s * cosines[m] - t * sines[m])
            sines.append(s * sines[m] + t * cosines[m])
            diagonal.append((2 * m + 1) * diagonal[m])
        # The gradient, as if s, t and u were independent, and what must come off it radially.
        x = y = z = outward = 0.0
        slopes = [0.0] * (degree + 1)  # of this order's polynomials, which are the next order's
        for m in range(degree, -1, -1):
            yield
            terms, cos, sin = self._orders[m], cosines[m], sines[m]
            sum_g = sum_h = before = 0.0
            value = diagonal[m]
            for n in range(m, degree + 1):
                if n > m:
                    value, before = (
                        ((2 * n - 1) * u * value - (n + m - 1) * before) / (n - m),
                        value,
                    )
                if n:
                    at = 2 * (n - max(m, 1))
                    g, h, weight = terms[at], terms[at + 1], powers[n] * value
                    swing = g * cos + h * sin
                    sum_g += g * weight
                    sum_h += h * weight
                    outward += (n + m + 1) * weight * swing
                    z += powers[n] * slopes[n] * swing
                slopes[n] = value
                if n == m + 4:
                    yield
            if m:
                x += m * (sum_g * cosines[m - 1] + sum_h * sines[m - 1])
                y += m * (sum_h * cosines[m - 1] - sum_g * sines[m - 1])
        outward += u * z
        self.field = scale((outward * s - x, outward * t - y, outward * u - z), 1e-9)
