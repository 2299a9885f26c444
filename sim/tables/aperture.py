"""[aperture]: the antenna that the satellites make together."""

from typing import Annotated

from pydantic import Field

from sim.tables.section import Section

SHORTEST_WAVELENGTH_M, LONGEST_WAVELENGTH_M = 0.001, 1000.0
USUAL_SCENE_BEAMS = 10.0


class Aperture(Section):
    wavelength_m: float = Field(default=1.0, ge=SHORTEST_WAVELENGTH_M, le=LONGEST_WAVELENGTH_M)
    element_beam_width_deg: float = Field(default=60.0, ge=0.01, le=180)
    # The scene's diameter, in half-power widths. If given, no lobe outside it counts.
    scene_beams: Annotated[float, Field(ge=3, le=40)] | None = None
