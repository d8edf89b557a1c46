"""Copying a SIF as a typical: the same design on other tags."""
