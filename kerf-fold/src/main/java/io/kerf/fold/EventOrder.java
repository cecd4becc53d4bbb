package io.kerf.fold;

import io.kerf.fold.linux.Proc;
import io.kerf.fold.linux.Userfault;
import java.io.IOException;

/**
 * Refuses a fork whose child may have another address map than the events suggest. The kernel reports a fork and a
 * change after it has made them, so those of two threads can arrive in either order. A moment at which nothing is
 * unreported ends all doubt.
 */
final class EventOrder {
    private final int pid;
    private final Userfault userfault;
    private boolean sawPending;
    private boolean sawRivals;
    private boolean changeInDoubt;
    private boolean forkInDoubt;

    EventOrder(int pid, Userfault userfault) {
        this.pid = pid;
        this.userfault = userfault;
    }

    /** Must come before each reading of an event, while its thread still waits. Returns false if there is none. */
    boolean beforeReading() throws IOException {
        sawPending = userfault.isChanging();
        if (!sawPending) {
            changeInDoubt = false;
            forkInDoubt = false;
            return true;
        }
        if (!userfault.descriptor().awaitReadable(0)) {
            return false;
        }
        // One is the event's own. A thread with an unreported fork would be another.
        sawRivals = Proc.busyThreads(pid) > 1;
        return true;
    }

    /** Missing pages were unmapped or discarded. */
    void removed() {
        changeInDoubt |= sawPending ? sawRivals : Proc.hasSeveralThreads(pid);
    }

    /** Missing pages were moved. */
    void moved() throws IOException {
        refuseIf(forkInDoubt);
        removed();
    }

    void forked() throws IOException {
        refuseIf(changeInDoubt);
        forkInDoubt = true;
    }

    /** Until this is false, the last child must not run. */
    boolean doubtsFork() {
        return forkInDoubt;
    }

    boolean isInDoubt() {
        return changeInDoubt || forkInDoubt;
    }

    private static void refuseIf(boolean isInDoubt) throws IOException {
        if (isInDoubt) {
            throw new IOException(
                    "one thread forked while another changed the address map, in an order that cannot be told");
        }
    }
}
