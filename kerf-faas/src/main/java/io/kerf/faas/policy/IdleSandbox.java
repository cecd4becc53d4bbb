package io.kerf.faas.policy;

/** What a policy sees of a sandbox that is warm or folded. Times are in milliseconds. */
public interface IdleSandbox {
    Demand demand();

    boolean folded();

    /** Whether it is warm, and no fold has failed since its last request. */
    boolean foldable();

    long idleSince();

    /** Counts up through all sandboxes, so that it orders those that fell idle in one millisecond. */
    long lastUse();

    /** How long it has lately been idle between requests. */
    double usualGap();

    /** How many awake sandboxes of its function a request would take, or has taken, before it. */
    int rank();

    /** What purging it would free, with its function's base if it is the last to use that. */
    long freedByPurge();

    long heldBytes();
}
