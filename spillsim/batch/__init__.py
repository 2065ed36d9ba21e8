"""Many runs at once: workers, clusters and parameter sweeps."""
