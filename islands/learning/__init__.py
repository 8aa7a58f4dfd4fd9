"""From a log of clockings to routings: which steps a part has, and how long they take."""
