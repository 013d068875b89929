"""The interior-point solver of I-HOR-C."""
