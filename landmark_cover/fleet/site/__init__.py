"""What is known of the site beyond the plan's own map: newer maps, scans and shut doors."""
