"""Result tables, charts and the summary's sentences."""
