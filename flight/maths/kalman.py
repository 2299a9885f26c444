"""A small Kalman filter on the errors of an estimate that is kept elsewhere.

On a board every float result is a heap object. So the covariance is moved by one term at a time,
measurements are scalars, and zeros cost nothing.
"""

from flight.compat import vec


class Kalman:
    """`errors` holds what to add to each state. Whoever adds them calls `settle`."""

    def __init__(self, variances: list[float]) -> None:
        self._size = size = len(variances)
        self._rows = [vec[float]([0.0] * size) for _ in range(size)]
        self._shared = vec[float]([0.0] * size)  # covariances with the measurement in hand
        self.errors = vec[float]([0.0] * size)
        self.innovation = 0.0
        self.innovation_variance = 1.0
        for state in range(size):
            self.forget(state, variances[state])

    def variance(self, state: int) -> float:
        return self._rows[state][state]

    def forget(self, state: int, variance: float) -> None:
        """The state begins again, with an error that has nothing to do with the others."""
        for other in range(self._size):
            self._rows[state][other] = self._rows[other][state] = 0.0
        self._rows[state][state] = variance
        self.errors[state] = 0.0

    def grow(self, state: int, variance: float) -> None:
        self._rows[state][state] += variance

    def carry(self, state: int, source: int, factor: float) -> None:
        """The error of `state` gains that of `source`, times the factor."""
        if not factor:
            return
        row, source_row = self._rows[state], self._rows[source]
        before = row[source]
        for other in range(self._size):
            if other != state:
                row[other] = self._rows[other][state] = row[other] + factor * source_row[other]
        row[state] += factor * (before + row[source])

    def weigh(self, slopes: vec[float], residual: float, noise: float) -> None:
        """Finds the innovation of: residual = slopes · errors + noise of that variance."""
        shared, variance, is_first = self._shared, noise, True
        for state in range(self._size):
            slope, row = slopes[state], self._rows[state]
            if slope:
                for other in range(self._size):
                    term = row[other] if slope == 1.0 else slope * row[other]
                    shared[other] = term if is_first else shared[other] + term
                is_first = False
                if self.errors[state]:
                    residual -= slope * self.errors[state]
        for state in range(self._size):
            if slopes[state]:
                variance += slopes[state] * shared[state]
            elif is_first:
                shared[state] = 0.0
        self.innovation = residual
        self.innovation_variance = max(variance, noise)  # rounding must not make it less

    def absorb(self) -> None:
        """Takes in the measurement that was last weighed."""
        shared, rows = self._shared, self._rows
        for state in range(self._size):
            gain, row = shared[state] / self.innovation_variance, rows[state]
            self.errors[state] += gain * self.innovation
            before = row[state]
            for other in range(state, self._size):
                row[other] = rows[other][state] = row[other] - gain * shared[other]
            if row[state] <= 0.0:  # all rounding, in 32 bits
                error = self.errors[state]
                self.forget(state, 1e-6 * before)
                self.errors[state] = error

    def settle(self) -> None:
        for state in range(self._size):
            self.errors[state] = 0.0
