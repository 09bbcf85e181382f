"""Fronts over makespan, total workload and largest workload."""
