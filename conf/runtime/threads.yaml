# A thread per island, in this process. Starts at once.
name: threads
