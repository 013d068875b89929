"""The add-in for LibreOffice Calc: its extension, the worker that it talks to, and its installer."""
