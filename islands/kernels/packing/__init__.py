"""From a shop to arrays. Only here are people, tools, posts and shifts known."""
