"""A summary as tables, the same on the terminal and in the report."""

from collections import defaultdict

from ground.design.science import LOOKS_OF_A_FIXED_SPOT
from ground.design.summary import Summary
from ground.table import Table, shown, table_of
from ground.wording import amount, distance, place, ranges

INSTRUMENTS = {"cluster": "Cluster", "misr": "MISR", "modis": "MODIS"}


def tables(summary: Summary) -> dict[str, Table]:
    made = {
        "optimised": _optimised(summary["optimised"]) if summary["optimised"] else None,
        "geometry": _geometry(summary),
        "wheels": _wheels(summary),
        "payload": _payload(summary["payload"]) if summary["payload"] else None,
        "science": _science(summary),
        "cycle": _cycle(summary) if summary["cycle"] else None,
        "models": _models(summary["models"]) if summary["models"] else None,
        "upkeep": _upkeep(summary["upkeep"]) if summary["upkeep"] else None,
        "requirements": _requirements(summary["requirements"], summary["not_judged"]),
    }
    return {name: table for name, table in made.items() if table}


def _geometry(summary: Summary) -> Table:
    columns = {
        "sat": ("sat", "d"),
        "boresight\n°": ("max_boresight_deg", ".2f"),
        "zenith\n°": ("max_view_zenith_deg", ".2f"),
        "range\nkm": ("max_range_km", ".0f"),
        "footprint\nm": ("max_footprint_m", ".0f"),
        "in view": ("in_view_fraction", ".0%"),
        "lowest\nkm": ("min_altitude_km", ".0f"),
        "highest\nkm": ("max_altitude_km", ".0f"),
    }
    notes = []
    if near := summary["closest_approach"]:
        notes.append(
            f"Closest approach: {distance(near['distance_m'])}, between {near['first']} and "
            f"{near['second']} at t = {near['t_s']:.0f} s."
        )
    return table_of(
        "Viewing geometry (largest while in view)", summary["satellites"], columns, notes
    )


def _wheels(summary: Summary) -> Table:
    columns = {
        "sat": ("sat", "d"),
        "inertial\nmN·m·s": ("momentum_mnms", ".4f"),
        "margin": ("momentum_margin", ".1%"),
        "inertial\nmN·m": ("torque_mnm", ".7f"),
        "margin ": ("torque_margin", ".2%"),
        "LVLH\nmN·m·s": ("lvlh_momentum_mnms", ".4f"),
        "LVLH\nmN·m": ("lvlh_torque_mnm", ".7f"),
    }
    satellites = summary["satellites"]
    sizes = defaultdict(list)
    for one in satellites:
        size = f"{one['momentum_limit_mnms']:.4g} mN·m·s and {one['torque_limit_mnm']:.4g} mN·m"
        sizes[size].append(one["sat"])
    each = "; ".join(
        size if len(sizes) == 1 else f"{size} on sat {ranges(sats)}" for size, sats in sizes.items()
    )
    notes = [f"The wheels feel the inertial figures. Each has {each}."]
    if idling := [one["sat"] for one in satellites if one["wheels"] > 3]:
        notes.append(
            f"In flight the wheels of sat {ranges(idling)} also idle against each other, and slow "
            "down when their speed is needed."
        )
    if rolling := [one["sat"] for one in satellites if one["worst_roll"]]:
        notes.append(
            f"Guidance rolls sat {ranges(rolling)} to keep a tracker clear, so the figures are "
            "those of the worst roll, held steady."
        )
    return table_of("Wheel sizing (peak of any wheel)", satellites, columns, notes)


def _payload(payload: Summary) -> Table:
    bands = [band for band in payload["bands"] if band["pixel_snr"] is not None]
    weakest = min(bands, key=lambda band: band["pixel_snr"], default=None)
    fitted = f"a look at {payload['fitted_band_nm']:g} nm"
    rows = [
        ["pixel at nadir", distance(payload["nadir_pixel_m"])],
        ["diffraction at nadir", distance(payload["nadir_diffraction_m"])],
        ["smear", distance(payload["smear_m"])],
        ["swath", distance(1e3 * payload["swath_km"])],
        [f"SNR of {fitted}, median", shown(payload["snr"], "amount")],
        [f"SNR of {fitted}, worst", shown(payload["worst_snr"], "amount")],
        ["data rate", f"{amount(payload['data_rate_mbit_s'])} Mbit/s"],
        ["mass", f"{payload['mass_kg']:.1f} kg"],
        ["power", f"{payload['power_w']:.1f} W"],
    ]
    if weakest:
        label = f"SNR of a pixel in the weakest band, {weakest['nm']:g} nm, median"
        rows.insert(6, [label, amount(weakest["pixel_snr"])])
    notes = [
        "The noise is the instrument's, and payload.noise_floor adds that of calibration. Mass and "
        "power rest on assumed coefficients."
    ]
    return Table("Payload (of each satellite)", ["quantity", "value"], rows, notes)


def _noise(summary: Summary) -> str:
    if summary["payload"]:
        return "All three are given the payload's noise."
    return f"Noise is {summary['settings']['noise']:g} a look."


def _cycle(summary: Summary) -> Table:
    cycle = summary["cycle"]
    columns = {
        "instrument": ("name", "s"),
        "passes": ("passes", "d"),
        "looks": ("looks", ".0f"),
        "noise\nfactor": ("noise_factor", ".3f"),
        "albedo\nerror": ("albedo_error", "error"),
    }
    records = [cycle[key] | {"name": name} for key, name in INSTRUMENTS.items()]
    notes = [
        f"{_noise(summary)} On every sunlit pass, under clear skies, each satellite of the cluster "
        f"turns to the spot for up to {LOOKS_OF_A_FIXED_SPOT} looks.",
        *(f"{record['name']}: {record['reason']}." for record in records if record["reason"]),
    ]
    spot = place(cycle["spot"]["lat_deg"], cycle["spot"]["lon_deg"])
    return table_of(f"{cycle['days']} days over {spot}", records, columns, notes)


def _science(summary: Summary) -> Table:
    science = summary["science"]
    if science["reason"]:
        return Table("Science value", [], [], [f"No albedo can be fitted: {science['reason']}."])
    columns = {
        "instrument": ("name", "s"),
        "looks": ("looks", ".1f"),
        "fitted": ("fitted_fraction", ".0%"),
        "noise\nfactor": ("noise_factor", ".3f"),
        "median": ("median_noise_factor", ".3f"),
        "worst": ("worst_noise_factor", ".3f"),
        "albedo\nerror": ("albedo_error", "error"),
    }
    records = [science[key] | {"name": name} for key, name in INSTRUMENTS.items()]
    targets, taken = f"{science['targets']} sunlit instants", "at one instant"
    if summary["target"] == "ground":
        targets, taken = "one spot", f"over the span, {LOOKS_OF_A_FIXED_SPOT} a satellite"
    notes = [
        f"{_noise(summary)} The cluster's looks are taken {taken}; "
        "MISR's in 7 minutes; MODIS's in 16 days.",
        *(f"{record['name']}: {record['reason']}." for record in records if record["reason"]),
    ]
    return table_of(f"Science value ({targets})", records, columns, notes)


def _models(models: Summary) -> Table:
    columns = {
        "plant": ("name", "s"),
        "error in\none orbit": ("first_orbit_error_m", "distance"),
        "as an\nangle, °": ("first_orbit_sight_error_deg", ".2g"),
        f"error by\nday {models['days']:.2g}": ("error_m", "distance"),
        "drift\na day": ("drift_m_per_day", "distance"),
        "swing change\na day": ("swing_change_m_per_day", "distance"),
    }
    no_error = dict.fromkeys(["first_orbit_error_m", "first_orbit_sight_error_deg", "error_m"])
    records = [
        model | {"name": plant} | (no_error if plant == models["reference"] else {})
        for plant, model in models["plants"].items()
    ]
    notes = [f"Not flown on {plant}: {why}." for plant, why in models["refused"].items()]
    return table_of(
        f"Orbit models (worst follower, against {models['reference']})", records, columns, notes
    )


def _upkeep(upkeep: Summary) -> Table:
    columns = {
        "sat": ("sat", "d"),
        "first year\nm/s": ("dv_per_year_m_s", "amount"),
        "long run\nm/s a year": ("long_run_dv_per_year_m_s", "amount"),
        "unaided\ndays": ("days_unaided", "amount"),
    }
    followers = upkeep["followers"]
    worst = max(followers, key=lambda one: one["dv_per_year_m_s"])
    notes = [f"It cannot be held: {upkeep['reason']}."]
    if upkeep["can_be_held"]:
        notes = [f"It can be held. Satellite {worst['sat']} pays most: {worst['cause']}."]
        if not worst["dv_per_year_m_s"]:
            notes = ["It needs no burn in the first year."]
    if any(one["days_unaided"] is None for one in followers):
        notes.append("A dash is over ten years.")
    title = f"Upkeep (view zeniths within {upkeep['tolerance_deg']:g}°)"
    return table_of(title, followers, columns, notes)


def _requirements(requirements: list[Summary], not_judged: dict[str, str]) -> Table:
    def with_unit(value: float | None, unit: str) -> str:
        if value is None:
            return "–"
        digits = f"{value:.4g}" if value < 1000 else f"{value:.0f}"
        return f"{digits}{'' if unit in ('°', '') else ' '}{unit}"

    rows = [
        [
            item["name"],
            ("at least " if item["at_least"] else "at most ")
            + with_unit(item["limit"], item["unit"]),
            with_unit(item["value"], item["unit"]),
            item["met"],
        ]
        for item in requirements
    ]
    notes = [
        f"Not judged, since {reason}: "
        f"{', '.join(name for name, why in not_judged.items() if why == reason)}."
        for reason in dict.fromkeys(not_judged.values())
    ]
    return Table("Requirements", ["quantity", "needed", "found", "result"], rows, notes)


def _optimised(optimised: Summary) -> Table:
    columns = {
        "sat": ("sat", "d"),
        "along track\nkm": ("along_track_km", ".0f"),
        "radial swing\nkm": ("radial_km", ".0f"),
        "phase\n°": ("radial_phase_deg", ".0f"),
        "cross swing\nkm": ("cross_track_km", ".0f"),
        "phase\n° ": ("cross_track_phase_deg", ".0f"),
    }
    if "delta_raan_deg" in optimised["followers"][0]:
        columns = {
            "sat": ("sat", "d"),
            "along track\nkm": ("along_track_km", ".0f"),
            "node\n°": ("delta_raan_deg", ".2f"),
            "cross swing\nkm": ("cross_track_km", ".0f"),
        }
    ours, given, pearls = (
        shown(optimised[f"{whose}noise_factor"], ".4f") for whose in ("", "given_", "pearls_")
    )
    notes = [
        f"Noise factor over a sunlit orbit: {ours}, against {given} for the given formation.",
        f"That is {shown(optimised['ratio_to_pearls'], '.3f')} times the {pearls} of a MISR-like "
        "string of nine pearls.",
    ]
    title = f"Best formation of the {optimised['family']} family"
    return table_of(title, optimised["followers"], columns, notes)
