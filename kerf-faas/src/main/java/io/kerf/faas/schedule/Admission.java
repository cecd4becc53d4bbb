package io.kerf.faas.schedule;

import io.kerf.faas.schedule.Placement.Choice;
import io.kerf.faas.schedule.Ticket.Refusal;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.SequencedSet;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** The requests that wait for a sandbox. Each function's wait in order, and functions take turns. */
final class Admission {
    /** Once a request has waited this long, sandboxes that come free make room for it before they serve their own. */
    private static final long PATIENCE_MILLIS = 1000;

    /** Room is made for this many functions at once, which bounds the work of one pass. */
    private static final int FUNCTIONS_AT_ONCE = 32;

    private final Placement placement;
    private final Keeper keeper;
    private final BiConsumer<Ticket, Choice> grant;
    private final SequencedSet<Ticket> tickets = new LinkedHashSet<>();
    private final SequencedSet<Pool> pools = new LinkedHashSet<>();
    private final List<Host> claimed = new ArrayList<>();

    Admission(Placement placement, Keeper keeper, BiConsumer<Ticket, Choice> grant) {
        this.placement = placement;
        this.keeper = keeper;
        this.grant = grant;
    }

    int size() {
        return tickets.size();
    }

    @Nullable
    Ticket oldest() {
        return tickets.isEmpty() ? null : tickets.getFirst();
    }

    void add(Ticket ticket) {
        tickets.add(ticket);
        pools.add(ticket.pool);
        ticket.pool.waiting.add(ticket);
    }

    /** Does nothing to a ticket that has had its answer. */
    void refuse(Ticket ticket, Refusal why, long now) {
        if (tickets.contains(ticket)) {
            remove(ticket);
            if (ticket.serves) {
                ticket.pool.demand.left(now);
            }
            ticket.refuse(why);
        }
    }

    /** Serves whoever can be served, and makes room for the next. {@code freed} has a sandbox that just fell idle. */
    void pass(@Nullable Pool freed, @Nullable Pool joined, long now) {
        if (tickets.isEmpty()) {
            return;
        }
        var turn = new LinkedHashSet<Pool>();
        if (freed != null && now - tickets.getFirst().since < PATIENCE_MILLIS) {
            turn.add(freed);
        }
        pools.stream().limit(FUNCTIONS_AT_ONCE).forEach(turn::add);
        if (freed != null) {
            turn.add(freed);
        }
        if (joined != null) {
            turn.add(joined);
        }
        turn.forEach(pool -> serve(pool, now));
        claimed.forEach(host -> host.claimedBytes = 0);
        claimed.clear();
    }

    private void serve(Pool pool, long now) {
        while (!pool.waiting.isEmpty()) {
            Ticket ticket = pool.waiting.getFirst();
            Choice choice = placement.choose(ticket, keeper.expectsHosts());
            if (choice == null) {
                return;
            }
            if (!choice.fits()) {
                choice.host().claimedBytes += choice.extraBytes();
                claimed.add(choice.host());
                keeper.makeRoom(choice.host(), choice.slot(), now - ticket.since >= PATIENCE_MILLIS, now);
                if (keeper.expectsHosts() && choice.host().folding == null && choice.host().leaving == 0) {
                    // No room is coming, so its claim would only hold up smaller requests.
                    choice.host().claimedBytes -= choice.extraBytes();
                }
                return;
            }
            remove(ticket);
            if (!pool.waiting.isEmpty()) {
                pools.addLast(pool);
            }
            grant.accept(ticket, choice);
        }
    }

    private void remove(Ticket ticket) {
        tickets.remove(ticket);
        ticket.pool.waiting.remove(ticket);
        if (ticket.pool.waiting.isEmpty()) {
            pools.remove(ticket.pool);
        }
    }
}
