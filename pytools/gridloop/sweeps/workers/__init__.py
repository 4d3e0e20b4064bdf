"""The processes that run a sweep's points, on this machine or on a cluster."""
