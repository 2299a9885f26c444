"""The ground's and the truth's side of close formations: design, planning and scores."""
