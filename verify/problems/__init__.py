"""Domains, meshes, boundary data and problem files."""
