package io.kerf.faas;

import java.util.List;

/** How many sandboxes were folded, and why any idle one could not be. */
public record FoldOutcome(int folded, List<String> failures) {}
