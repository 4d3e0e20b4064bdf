"""The front end that pip installs."""
