"""Running independent tasks on a prepared problem: on threads, or on other machines."""
