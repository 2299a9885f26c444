"""Monte Carlo campaigns: cases drawn from a scenario, flown in parallel and judged."""
