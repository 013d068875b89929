"""Runs the models on checked inputs, and tells the user what they found."""
