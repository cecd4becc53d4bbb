package io.kerf.faas.control;

/** One agent, with its memory as last measured. */
public record NodeUsage(String name, boolean reachable, int sandboxes, long memoryBytes, long capBytes) {}
