"""Readers of users' files: text, tables, graphs and parts. docs/files.md gives the formats."""
