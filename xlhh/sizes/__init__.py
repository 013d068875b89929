"""Shares of households by size: HOR, I-HOR and I-HOR-C."""
