"""The matching graph, and the engines that pair defects on it."""
