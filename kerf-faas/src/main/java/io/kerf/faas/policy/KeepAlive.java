package io.kerf.faas.policy;

import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** Never folds. Purges after a time that is fixed or learned, and evicts the longest unused. */
record KeepAlive(long millis, boolean learned) implements Policy {
    @Override
    public long patience(Demand demand) {
        return learned ? demand.keepAlive(millis) : millis;
    }

    @Override
    public Move review(IdleSandbox sandbox, long now) {
        return now - sandbox.idleSince() < patience(sandbox.demand()) ? Move.KEEP : Move.PURGE;
    }

    @Override
    public long headroom(long capBytes, long largestBytes) {
        return 0;
    }

    @Override
    public <S extends IdleSandbox> Optional<Relief<S>> relieve(List<S> idle, long now, boolean urgent) {
        return idle.stream()
                .min(Comparator.comparingLong(IdleSandbox::lastUse))
                .map(sandbox -> new Relief<>(sandbox, Move.PURGE));
    }
}
