"""What a job found, as a page: the verdict first, and then figures."""
