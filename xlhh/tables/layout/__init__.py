"""The first half of reading: where the headers, labels and numbers lie, and what each set of labels is."""
