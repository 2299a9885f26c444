"""Linear motion about the leader, in closed form, for any eccentricity.

Six constants, all in metres, fix a free path in LVLH. With f the leader's true anomaly,
ρ = 1 + e·cos f, and J = n·t/(1 − e²)^1.5 counted from some origin:

    x = c₀ sin f + c₁ cos f + c₃·(1/ρ − 1.5·J·e·sin f)
    y = (1 + 1/ρ)·(c₀ cos f − c₁ sin f) + c₂/ρ − 1.5·ρ·J·c₃
    z = (c₄ cos f + c₅ sin f)/ρ

The path is periodic when c₃ = 0. At e = 0 these are the Hill–Clohessy–Wiltshire solutions.
"""

import math

from flight.compat import Any, Final, Vec3
from flight.maths.vector import scale

_GAUSS_NODE: Final = 0.21132486540518713  # of two, as a share of the span from either end


class Motion:
    """The leader's nominal orbit. Times are milliseconds since its epoch."""

    def __init__(self, period_us: int, e: float, mean_anomaly: float) -> None:
        self._period_us = period_us
        self._mean_anomaly = mean_anomaly
        self.e = e
        self.eta = math.sqrt(1.0 - e * e)
        self.mean_motion = 2e6 * math.pi / period_us
        self.rate = self.mean_motion / (self.eta * self.eta * self.eta)  # ḟ = rate·ρ²

    def constants(self, slot: Any) -> list[float]:
        """Of a slot: radial swing (real, imaginary), place along the track, cross-track swing."""
        e, eta = self.e, self.eta
        cos, sin = math.cos(self._mean_anomaly), math.sin(self._mean_anomaly)
        along: float = slot[2]
        turn: float = cos * slot[1] - sin * slot[0]  # a·e·δω
        return [
            (e * along - turn) / eta,
            cos * slot[0] + sin * slot[1],
            (along - turn * e * (1.0 + eta + eta * eta) / (1.0 + eta)) / eta,
            0.0,
            eta * eta * (cos * slot[3] + sin * slot[4]),
            eta * eta * (sin * slot[3] - cos * slot[4]),
        ]

    def slot(self, c: list[float]) -> list[float]:
        """The inverse of `constants`, for a path that does not drift."""
        e, eta = self.e, self.eta
        cos, sin = math.cos(self._mean_anomaly), math.sin(self._mean_anomaly)
        lag = e * (1.0 + eta + eta * eta) / (1.0 + eta)
        along = eta * (c[2] - lag * c[0]) / (1.0 - lag * e)
        turn = e * along - eta * c[0]
        return [
            cos * c[1] - sin * turn,
            sin * c[1] + cos * turn,
            along,
            (cos * c[4] + sin * c[5]) / (eta * eta),
            (sin * c[4] - cos * c[5]) / (eta * eta),
        ]

    def true_anomaly(self, time_ms: int) -> tuple[float, float]:
        """Its cosine and sine. Whole orbits come off in integers, for the sake of 32-bit floats."""
        e = self.e
        mean = self._mean_anomaly + time_ms * 1000 % self._period_us * 1e-6 * self.mean_motion
        if not e:
            return math.cos(mean), math.sin(mean)
        eccentric = mean + math.copysign(0.85 * e, math.sin(mean))
        for _ in range(20):
            step = (eccentric - e * math.sin(eccentric) - mean) / (1.0 - e * math.cos(eccentric))
            eccentric -= step
            if abs(step) < 1e-4:  # the error left is about its square
                break
        cos = math.cos(eccentric)
        radius = 1.0 - e * cos
        return (cos - e) / radius, self.eta * math.sin(eccentric) / radius

    def add_burn(
        self, constants: list[float], origin_ms: int, start_ms: int, span_ms: int, dv: Vec3
    ) -> None:
        """Changes the constants by a steady burn, fixed in LVLH and a small part of an orbit."""
        node_ms = round(span_ms * _GAUSS_NODE)
        half = scale(dv, 0.5)
        Instant(self, origin_ms, start_ms + node_ms).add_impulse(constants, half)
        Instant(self, origin_ms, start_ms + span_ms - node_ms).add_impulse(constants, half)


class Instant:
    """What all paths share at one time."""

    def __init__(self, motion: Motion, origin_ms: int, time_ms: int) -> None:
        self._motion = motion
        self._cos, self._sin = motion.true_anomaly(time_ms)
        self._rho = 1.0 + motion.e * self._cos
        self._e_sin = motion.e * self._sin
        self._drift = 0.0015 * motion.rate * (time_ms - origin_ms)  # 1.5·J

    def state(self, c: list[float]) -> tuple[Vec3, Vec3]:
        cos, sin, rho, e_sin = self._cos, self._sin, self._rho, self._e_sin
        rate, height = self._motion.rate, c[3]
        radial, ahead = c[0] * sin + c[1] * cos, c[0] * cos - c[1] * sin
        cross, drifted, rho2 = c[4] * cos + c[5] * sin, height * self._drift, rho * rho
        position = (
            radial + height / rho - drifted * e_sin,
            ahead + (ahead + c[2]) / rho - drifted * rho,
            cross / rho,
        )
        vx = rho2 * (ahead - drifted * (rho - 1.0)) - 0.5 * height * e_sin
        vy = e_sin * (ahead + c[2] + drifted * rho2) - (rho2 + rho) * radial - 1.5 * height * rho
        vz = e_sin * cross + rho * (c[5] * cos - c[4] * sin)
        return position, (rate * vx, rate * vy, rate * vz)

    def free_acceleration(self, position: Vec3, velocity: Vec3) -> Vec3:
        """The Tschauner–Hempel equations."""
        x, y, z = position
        rate, rho = self._motion.rate, self._rho
        w = rate * rho * rho
        pull = w * rate * rho  # μ/r³
        w_dot = -2.0 * pull * self._e_sin
        return (
            (w * w + 2.0 * pull) * x + 2.0 * w * velocity[1] + w_dot * y,
            (w * w - pull) * y - 2.0 * w * velocity[0] - w_dot * x,
            -pull * z,
        )

    def add_impulse(self, c: list[float], dv: Vec3) -> None:
        """Gauss's variational equations, in terms of the constants."""
        motion, cos, sin, rho = self._motion, self._cos, self._sin, self._rho
        e, lever = motion.e, motion.eta / motion.mean_motion
        x, y, z = lever * dv[0], lever * dv[1] / rho, dv[2] / (motion.rate * rho)
        height = 2.0 * (self._e_sin * x + rho * rho * y)
        turn = (1.0 + rho) * sin * y - cos * x
        slide = self._drift * height - 2.0 * x / rho
        c[0] += e * slide - turn
        c[1] -= sin * x + ((1.0 + rho) * cos + e) * y
        c[2] += slide - e * turn
        c[3] += height
        c[4] -= sin * z
        c[5] += cos * z
