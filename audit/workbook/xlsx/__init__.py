"""The reader for .xlsx and .xlsm files."""
