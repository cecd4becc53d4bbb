package io.kerf.faas.policy;

import io.kerf.faas.policy.PolicySettings.Constraint;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * Folds instead of purging, and purges only for memory. Under the latency constraint each function has the fewest
 * warm sandboxes that keep its mean start time within the bound; under the memory constraint all stay warm that fit.
 */
record Medes(PolicySettings settings) implements Policy {
    /** From this long unused, a folded sandbox may be evicted to spare a busy one from being folded. */
    private static final long STALE_MILLIS = 600_000;

    /** Folding ahead of need is wasted on a sandbox whose next request is due sooner than this. */
    private static final long HOT_MILLIS = 1000;

    @Override
    public long patience(Demand demand) {
        return settings.idleTime().toMillis();
    }

    @Override
    public Move review(IdleSandbox sandbox, long now) {
        if (!sandbox.foldable() || settings.constraint() == Constraint.MEMORY) {
            return Move.KEEP;
        }
        Demand demand = sandbox.demand();
        int warm = demand.warmNeeded(settings.startBound().toNanos() / 1e6);
        boolean expected = now - sandbox.idleSince() < demand.keepAlive(STALE_MILLIS);
        return warm > 0 && expected && sandbox.rank() < warm ? Move.KEEP : Move.FOLD;
    }

    /** A fold takes ten times as long as a wake, so no wake should have to wait for one. */
    @Override
    public long headroom(long capBytes, long largestBytes) {
        return Math.min(capBytes / 3, Math.max(capBytes / 20, 2 * largestBytes));
    }

    @Override
    public <S extends IdleSandbox> Optional<Relief<S>> relieve(List<S> idle, long now, boolean urgent) {
        Optional<Relief<S>> fold =
                cheapest(idle, Move.FOLD, now, each -> each.foldable() && (urgent || gap(each, now) >= HOT_MILLIS));
        if (fold.isEmpty()) {
            return urgent ? cheapest(idle, Move.PURGE, now, _ -> true) : fold;
        }
        double foldLoss = loss(fold.get().sandbox(), Move.FOLD, now);
        return cheapest(idle, Move.PURGE, now, each -> each.folded() && now - each.idleSince() >= STALE_MILLIS)
                .filter(purge -> loss(purge.sandbox(), Move.PURGE, now) < foldLoss)
                .or(() -> fold);
    }

    private static <S extends IdleSandbox> Optional<Relief<S>> cheapest(
            List<S> idle, Move move, long now, Predicate<S> allowed) {
        S best = null;
        double least = Double.POSITIVE_INFINITY;
        for (S sandbox : idle) {
            double loss = allowed.test(sandbox) ? loss(sandbox, move, now) : Double.POSITIVE_INFINITY;
            if (loss < least) {
                least = loss;
                best = sandbox;
            }
        }
        return Optional.ofNullable(best).map(sandbox -> new Relief<>(sandbox, move));
    }

    /** The start time that a move adds, for each byte that it frees and each millisecond that the byte stays free. */
    private static double loss(IdleSandbox sandbox, Move move, long now) {
        Demand demand = sandbox.demand();
        double delay = 1 + (move == Move.FOLD ? demand.wakeMillis() : demand.coldMillis());
        double freed = move == Move.FOLD ? sandbox.heldBytes() - demand.foldedBytes() : (double) sandbox.freedByPurge();
        return delay / Math.max(1, freed) / gap(sandbox, now);
    }

    /** The time to its next request. The longer it has waited, the longer it probably will. */
    private static double gap(IdleSandbox sandbox, long now) {
        return 1 + sandbox.usualGap() + (double) Math.max(0, now - sandbox.idleSince());
    }
}
