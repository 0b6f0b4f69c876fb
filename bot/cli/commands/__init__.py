"""A module for each verb. Each defines `command`."""
