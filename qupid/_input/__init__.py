"""What users hand in, checked and put into one form."""
