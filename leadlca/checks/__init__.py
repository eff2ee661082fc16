"""Conformity with a standard: one small function per rule, each giving findings."""
