"""Scoring models and ranking methods on recordings, and reporting what came out."""
