package io.kerf.fold.store;

import java.util.List;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** The other nodes of a cluster, as a pool sees them. Every call has a time limit, and a failure is an empty answer. */
public interface Peers {
    /** A node that is alone. */
    Peers NONE = new Peers() {
        @Override
        public List<Long> basesOf(Owner owner, BooleanSupplier cancelled) {
            return List.of();
        }

        @Override
        public PageRegistry.@Nullable Match[] find(String tenant, long[][] fingerprints, long preferredBase) {
            return new PageRegistry.Match[fingerprints.length];
        }

        @Override
        public Optional<Loan> borrow(Owner borrower, long base) {
            return Optional.empty();
        }

        @Override
        public void offersChanged() {}
    };

    /** The function's bases on other nodes, the most promising first. It may wait for one that is being made. */
    List<Long> basesOf(Owner owner, BooleanSupplier cancelled);

    /** Asks the cluster's {@link PageRegistry}. */
    PageRegistry.@Nullable Match[] find(String tenant, long[][] fingerprints, long preferredBase);

    Optional<Loan> borrow(Owner borrower, long base);

    /** {@link BasePool#offers} has changed. Must not block. */
    void offersChanged();
}
