"""Sites and their plant lists."""
