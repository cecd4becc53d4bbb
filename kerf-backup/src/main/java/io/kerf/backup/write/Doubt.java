package io.kerf.backup.write;

/** Raised once something that the catalog vouches for has failed to read. From then on nothing is shared unread. */
final class Doubt {
    private volatile boolean raised;

    Doubt(boolean raised) {
        this.raised = raised;
    }

    void raise() {
        raised = true;
    }

    boolean isRaised() {
        return raised;
    }
}
