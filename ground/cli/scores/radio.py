"""What the stations received in a run, as a table."""

from ground.cli.output import print_table
from ground.wording import number
from sim.attachment import Summary

_COLUMNS = {
    "made": "made",
    "received": "received",
    "relayed": "relayed",
    "lost_on_link": "sent again",
    "dropped_by_recorder": "dropped",
    "on_board": "on board",
}


def print_radio(radio: Summary) -> None:
    rows = [
        [
            one["sat"],
            *(one[key] for key in _COLUMNS),
            f"{one['events_received']} of {one['events_made']}",
            number(one["max_age_s"] and one["max_age_s"] / 60, 1),
        ]
        for one in radio["satellites"]
    ]
    columns = ["sat", *_COLUMNS.values(), "events", "oldest, min"]
    print_table("Packets to the ground", columns, rows)
    if radio["frames"]:
        print(
            f"Reed-Solomon: {radio['frames']} frames, {radio['corrected_bytes']} bytes corrected, "
            f"{radio['failed_frames']} frames failed"
        )
