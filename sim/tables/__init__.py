"""The tables of a scenario as typed data, each with the checks that need nothing else."""
