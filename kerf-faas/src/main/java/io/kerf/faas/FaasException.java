package io.kerf.faas;

/** A request that the platform could not carry out, with a message for the user. */
public final class FaasException extends Exception {
    private static final long serialVersionUID = 1L;

    private final Kind kind;

    /** What went wrong. */
    public enum Kind {
        INVALID,
        NOT_FOUND,
        TOO_LARGE,
        /** The memory cap leaves no room. */
        NO_ROOM,
        /** The action's own code failed while it was loaded. */
        ACTION_FAILED,
        /** The sandbox was gone before it saw the request, so another may take it. */
        SANDBOX_LOST,
        /** The node cannot be reached and the action never saw the request, so another node may take it. */
        AGENT_LOST,
        PLATFORM_FAILED
    }

    public FaasException(Kind kind, String message) {
        super(message);
        this.kind = kind;
    }

    public Kind kind() {
        return kind;
    }
}
