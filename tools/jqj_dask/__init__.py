"""Runs a jq filter over JSON Lines files on a Dask cluster. command.py has the steps of a job."""
