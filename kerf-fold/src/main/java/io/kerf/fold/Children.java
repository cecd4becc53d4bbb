package io.kerf.fold;

import io.kerf.fold.linux.Descriptor;
import io.kerf.fold.linux.Userfault;
import io.kerf.fold.store.Scratch;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/**
 * The forked descendants of a woken process. Each gets all its pages while the escort holds it. After that it is watched
 * only so that it cannot discard a library's data unseen.
 */
final class Children implements AutoCloseable {
    private record Child(AddressSpace space, LibraryData libraryData) {
        boolean lacksPages() {
            return !space.isGone() && !space.missing().isEmpty();
        }
    }

    private final List<Child> all = new ArrayList<>();

    void add(AddressSpace space, LibraryData libraryData) {
        // Nothing announces a child's end.
        List<Child> ended =
                all.stream().filter(child -> child.space.userfault().hasEnded()).toList();
        all.removeAll(ended);
        ended.forEach(child -> child.space.userfault().close());
        all.add(new Child(space, libraryData));
    }

    boolean areAlive() {
        return all.stream().anyMatch(child -> !child.space.userfault().hasEnded());
    }

    boolean lackPages() {
        return all.stream().anyMatch(Child::lacksPages);
    }

    boolean haveWork() {
        return lackPages() || all.stream().anyMatch(child -> child.space.hasFaults());
    }

    List<Descriptor> descriptors() {
        return all.stream().map(child -> child.space.userfault().descriptor()).toList();
    }

    /** Does a bounded amount of work for each. */
    void step(Scratch scratch) throws IOException {
        if (all.isEmpty() || !(haveWork() || Descriptor.awaitReadable(descriptors(), 0) != 0)) {
            return;
        }
        for (Child child : List.copyOf(all)) {
            if (all.contains(child)) {
                readEvent(child);
                child.space.answerFaults(scratch, true);
                child.space.fillAhead(scratch, false);
            }
        }
    }

    @Override
    public void close() {
        all.forEach(child -> child.space.userfault().close());
    }

    private void readEvent(Child child) throws IOException {
        Userfault.Event event = child.space.userfault().next();
        switch (event) {
            case null -> {}
            case Userfault.Fault(long address) -> child.space.faulted(address);
            case Userfault.Forked(Userfault next) -> add(child.space.forked(next), child.libraryData.copy());
            case Userfault.Moved move -> child.libraryData.moved(move);
            case Userfault.Dropped(long start, long end) -> child.libraryData.refuseDiscarding(start, end);
            case Userfault.Unmapped(long start, long end) -> child.libraryData.unmapped(start, end);
        }
        // The kernel itself touches a page of a child that is held, to note its ID. All else shows that it runs.
        if (event != null && !(event instanceof Userfault.Fault) && child.lacksPages()) {
            throw new IOException("a child that evaded tracing changed its address map before it had all its memory");
        }
    }
}
