"""Which jobs a study has, where their files go, and which of them are up to date."""
