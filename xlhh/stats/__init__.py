"""Numerics that several subjects share."""
