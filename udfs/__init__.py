"""What spreadsheets load. Installed as the package `xlhh_udfs`."""
