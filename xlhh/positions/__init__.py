"""Households from random shares of persons by household position."""
