"""Who is chosen: partners, aligned events and the households that migrate."""
