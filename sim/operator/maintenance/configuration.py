"""What each satellite is told: its slot, its bands, and the sizes of its errors."""

import math
from zlib import crc32

import numpy as np

from flight.compat import Message
from sim.astro.timescales import DAY_S, gps_ms
from sim.operator.drag import mean_drags_m_s2
from sim.operator.maintenance import postures
from sim.operator.maintenance.bands import Bands, bands_of
from sim.operator.maintenance.deployment import BURN_ARCS, Plan
from sim.operator.maintenance.nominal import Nominal
from sim.tables.vehicle import Vehicle

# The Earth's lumps rock one orbit against another for hours on end, which the flight code does not
# model. These stand for that as noise on each sample, for two orbits 1000 km apart.
_WOBBLE_M = 2000.0
_HEIGHT_WOBBLE_M = 150.0
_TILT_WOBBLE_M = 1500.0
_NODE_PUSH_M_S2 = 2e-10  # by the Sun and the Moon, likewise
_LEAST_PUSH_M_S2 = 3e-9  # along the track, by sunlight
_LEAST_TILT_M_S = 0.05
_TURNING_S = 90.0  # to start a slew and to settle


def maintenance_configurations(
    nominal: Nominal, bands: list[Bands] | None = None, plan: Plan | None = None
) -> list[Message | None]:
    """One for each satellite. The leader has none, unless it too must turn its faces."""
    scenario, method = nominal.scenario, nominal.table.method
    if method == "none":
        return [None] * scenario.satellite_count
    every_band = [Bands(0.0, 0.0, 0.0, 0.0), *(bands or bands_of(nominal))]
    drags, sails = mean_drags_m_s2(scenario), postures.sails_of(nominal) if method == "drag" else []
    specs: list[Message | None] = []
    for sat, vehicle in enumerate(scenario.vehicles):
        spec = _estimation(nominal, sat, max(drags[0], drags[sat]), plan)
        spec["slew_s"] = _TURNING_S + 180 / vehicle.flight.slew_rate_deg_s
        if sails:
            spec |= sails[sat]._asdict()
            spec |= {
                "small": list(postures.smallest(vehicle)),
                "large": list(postures.largest(vehicle)),
            }
        else:
            _add_thrust(spec, nominal, vehicle, every_band[sat], plan)
        specs.append(spec if sat or sails else None)
    return specs


def _estimation(nominal: Nominal, sat: int, drag_m_s2: float, plan: Plan | None) -> Message:
    scenario, table = nominal.scenario, nominal.table
    slot, n = nominal.slots[sat], nominal.mean_motion
    sheets = [scenario.vehicle(one).sensors for one in (0, sat)]
    fix_m = math.hypot(*(x for s in sheets for x in (s.gnss_position_m, s.gnss_velocity_m_s / n)))
    width = min(1.5, math.hypot(slot.along, slot.node, slot.tilt) / 1e6) + 0.05
    along = {
        "slot_m": slot.along,
        "path": plan.legs[sat].along if plan else [],
        "noise_m": math.hypot(2 * fix_m, width * _WOBBLE_M),
        "noise_m_s": 1.5 * n * math.hypot(2 * fix_m, width * _HEIGHT_WOBBLE_M),
        "push_m_s2": float(drag_m_s2) + _LEAST_PUSH_M_S2,
    }
    node = {
        "slot_m": slot.node,
        "path": plan.legs[sat].node if plan else [],
        "noise_m": math.hypot(fix_m, width * _WOBBLE_M),
        "noise_m_s": 1.5e-3 * n * math.hypot(fix_m, width * _TILT_WOBBLE_M),
        "push_m_s2": width * _NODE_PUSH_M_S2,
    }
    epoch_ms = gps_ms(scenario.epoch)
    place = np.round([epoch_ms, slot.along, slot.node, slot.tilt, plan.end_s if plan else 0])
    return {
        "method": table.method,
        "id": crc32(place.astype("<i8").tobytes() + table.method.encode()),
        "epoch_ms": epoch_ms,
        "radius_m": nominal.radius_m,
        "along": along,
        "node": node,
        "tilt_m": slot.tilt,
        "swing_m": [slot.swing_x, slot.swing_y],
        "thrust_error": table.thrust_error,
        "misalignment_rad": math.radians(table.thrust_misalignment_deg),
    }


def _add_thrust(
    spec: Message, nominal: Nominal, vehicle: Vehicle, bands: Bands, plan: Plan | None
) -> None:
    table, period_s = nominal.table, nominal.period_s
    acceleration = table.acceleration_m_s2(vehicle.spacecraft)
    least_m_s = 2e-6 * table.least_pulse_us * acceleration
    spec["along"] |= {
        "band_m": bands.along_m,
        "ahead_s": 3 * period_s,
        "return_s": 3 * DAY_S,
        "rebound": 0.75,
        "least_m_s": max(3 * least_m_s, bands.along_m / (40 * DAY_S)),
    }
    spec["node"] |= {  # a rebound would cost a year's fuel at once, and save none
        "band_m": bands.node_m,
        "ahead_s": 2 * DAY_S,
        "return_s": 60 * DAY_S,
        "rebound": 0.0,
        "least_m_s": 1.4e-3 * max(least_m_s, _LEAST_TILT_M_S),
    }
    spec |= {
        "tilt_band_m": bands.tilt_m,
        "swing_band_m": bands.swing_m,
        "acceleration_m_s2": acceleration,
        "least_pulse_us": table.least_pulse_us,
        "longest_burn_s": period_s * (plan.burn_arc if plan else BURN_ARCS[0]),
        "fuel_m_s": table.fuel_m_s,
        "square": list(postures.square(vehicle)),
    }
