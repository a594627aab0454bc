"""Pictures and volumes, from the files that cameras and microscopes write."""
