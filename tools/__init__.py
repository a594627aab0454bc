"""What builds the site and checks the repository. It is not part of the package."""
